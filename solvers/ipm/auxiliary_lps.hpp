#pragma once

#include <optional>
#include <span>
#include <vector>

#include "solvers/ipm/search.hpp"

namespace bqbench::ipm {

/// Looks for a proof that a problem has no optimum, by solving two LPs that always have one. The
/// first gives a Farkas certificate or a feasible point, the second a ray or a feasible y.
class AuxiliaryLps {
 public:
  /// The arguments must outlive this object.
  AuxiliaryLps(const Problem& problem, std::span<const BackendInfo> backends,
               const LpOptions& options)
      : problem_(problem), backends_(backends), options_(options) {}

  /// A `Search::Prover`. It repeats nothing that it has tried before. Collective.
  bool prove(Search::Effort effort, LpSolution& solution);

 private:
  struct Inquiry {
    bool settled = false;
    std::optional<Search::Effort> tried = {};
  };

  template <class Decides>
  void search(const Problem& auxiliary, std::string_view task, Inquiry& inquiry, Decides decides);
  void find_least_violation(LpSolution& solution);
  void find_steepest_ray(LpSolution& solution);

  const Problem& problem_;
  std::span<const BackendInfo> backends_;
  const LpOptions& options_;
  Inquiry feasibility_;
  Inquiry boundedness_;
  std::vector<double> feasible_point_;
  int iterations_ = 0;
};

}  // namespace bqbench::ipm
