#pragma once

#include <filesystem>

#include "experiments/regression/judgement.hpp"

namespace bqbench {

/// Judges two result files, both ours or both Google Benchmark's. Throws InputError.
Judgement judge_saved(const std::filesystem::path& base, const std::filesystem::path& candidate,
                      const Thresholds& thresholds, Gates gates);

}  // namespace bqbench
