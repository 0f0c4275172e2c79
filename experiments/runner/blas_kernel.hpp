#pragma once

#include <map>
#include <string>

#include "experiments/plan/cases.hpp"

namespace bqbench {

/// Resolves `--blas-kernel fastest`. OpenBLAS prefers its AVX-512 kernels where it can, though its
/// AVX2 ones may be much faster on small blocks, and a baseline deserves the better of the two.
class KernelChooser {
 public:
  explicit KernelChooser(const Launcher& launcher) : launcher_(launcher) {}

  /// A value for OPENBLAS_CORETYPE; empty for OpenBLAS's own choice. A short trial on one rank
  /// decides, once for each back-end and instance, unless a pass takes long.
  std::string operator()(const Case& one, double pass_seconds);

 private:
  [[nodiscard]] double trial_seconds(const Case& one, const std::string& kernel) const;

  const Launcher& launcher_;
  std::map<std::string, std::string> chosen_;
};

}  // namespace bqbench
