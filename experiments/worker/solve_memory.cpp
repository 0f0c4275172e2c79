#include "experiments/worker/solve_memory.hpp"

#include <array>

namespace bqbench {
namespace {

/// The model, its standard form and the method hold about so many numbers for each row and each
/// column between them.
constexpr double kNumbersPerLine = 15;
constexpr double kNumbersPerNonzero = 1;

}  // namespace

double solve_bytes(const BackendInfo& solver, std::span<const StageSize> stages) {
  double numbers = 0;
  for (const StageSize& stage : stages) {
    numbers += stage.nodes * (kNumbersPerNonzero * stage.nonzeros +
                              kNumbersPerLine * (stage.rows + stage.columns));
  }
  return solver.cost(stages).bytes + sizeof(double) * numbers;
}

std::vector<StageSize> stage_sizes(const Tree& tree) {
  constexpr std::size_t kSums = 5;
  std::vector<double> sums(kSums * tree.stages());
  for (const Node& node : tree.nodes()) {
    if (!node.owned) continue;
    const std::array<double, kSums> own{1, 1.0 * node.rows(), 1.0 * node.columns(),
                                        1.0 * node.t.columns(),
                                        static_cast<double>(node.nonzeros())};
    for (std::size_t i = 0; i < kSums; ++i) sums[kSums * node.depth + i] += own[i];
  }
  tree.comm().sum(sums);
  std::vector<StageSize> stages;
  for (const double* sum = sums.data(); sum != sums.data() + sums.size(); sum += kSums) {
    stages.push_back({sum[0], sum[1] / sum[0], sum[2] / sum[0], sum[3] / sum[0], sum[4] / sum[0]});
  }
  return stages;
}

}  // namespace bqbench
