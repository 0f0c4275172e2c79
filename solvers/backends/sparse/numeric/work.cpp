#include "solvers/backends/sparse/numeric/work.hpp"

#include <algorithm>

#include "solvers/backends/sparse/numeric/kernels.hpp"

namespace bqbench::sparse {
namespace {

/// So that a platform's rate for calls of BLAS is of the right order for these too.
constexpr double kStepsPerCall = 100;
constexpr double kCacheBytes = 12e6;

double strips_in(int columns) {
  return (columns + kStrip - 1) / kStrip;  // NOLINT(bugprone-integer-division): whole strips
}

/// Subtracting a product of `rows` x `depth` and `depth` x `columns` from a trapezoid. Tiles fill
/// their vectors with any number of lanes, whereas a strip takes as long for one lane as for all.
FrontWork product_work(int depth, int columns, int rows) {
  const double targets = columns * (rows - (columns - 1) / 2.0);
  if (!worth_tiles(depth, columns, rows)) return {.steps = 8 + strips_in(depth) * targets};
  return {
      .steps = 0.2 * (rows + depth * columns), .flops = 2 * depth * targets, .moved = 2 * targets};
}

}  // namespace

FrontWork& FrontWork::operator+=(const FrontWork& more) {
  steps += more.steps;
  flops += more.flops;
  moved += more.moved;
  streamed += more.streamed;
  return *this;
}

WorkCounter::WorkCounter(ActivityObserver* observer, const Tree& tree, const Analysis& analysis)
    : observer_(dynamic_cast<WorkObserver*>(observer)) {
  if (observer_ == nullptr) return;
  auto entries = 3 * static_cast<double>(tree.rows() + tree.columns());
  for (int i = 0; i < std::ssize(tree.nodes()); ++i) {
    entries += static_cast<double>(analysis.front(i).panels.held_entries);
  }
  missed_ = 1 - kCacheBytes / std::max(kCacheBytes, entries * sizeof(double));
}

void WorkCounter::count(std::size_t nodes, const FrontWork& work) const {
  const std::size_t batches = (nodes + kMostLanes - 1) / kMostLanes;
  const auto times = static_cast<double>(nodes);
  observer_->count({static_cast<double>(batches) * work.steps / kStepsPerCall, times * work.flops,
                    times * (work.moved + missed_ * work.streamed) * sizeof(double)});
}

FrontWork assembly_work(const Front& front) {
  const Terms& terms = front.terms;
  double listed = terms.coupled.entries() + terms.link.entries() + terms.hessian.entries();
  for (const auto [length, columns] : terms.lengths)
    listed += columns * (length + 1.0) * length / 2;
  const auto held = static_cast<double>(front.panels.held_entries);
  const double share = held / std::max(1.0, static_cast<double>(front.panels.factor_entries));
  return {.steps = 160 + 1.3 * share * listed, .moved = 2.5 * held, .streamed = held};
}

FrontWork update_work(const Panels& panels, int target) {
  FrontWork work;
  for (const auto [source, first, last] : panels.updates[target]) {
    work += product_work(panels.all[source].width, last - first, panels.all[source].height - first);
  }
  return work;
}

FrontWork panel_work(const Panel& panel) {
  FrontWork work{.steps = 32.0 * panel.width};  // the next pivot waits for a division and a repair
  for (int c = kStrip; c < panel.width; c += kStrip) {
    work += product_work(c, std::min(kStrip, panel.width - c), panel.height - c);
  }
  return work;
}

// An entry of a vector is transposed into its lane and out again, so it counts several times.
FrontWork vector_work(const Front& front, bool augmented) {
  const double rows = front.unknowns.rows;
  const double columns = augmented ? front.unknowns.columns : 0;
  return {.steps = 50 + (augmented ? 0.7 * front.terms.simple.entries() : 0),
          .moved = 5 * rows + 3 * columns + 10 * front.unknowns.coupled(),
          .streamed = 2 * rows + 5 * columns};
}

FrontWork substitution_work(const Panel& panel) {
  const auto entries = static_cast<double>(panel.end() - panel.start);
  return {.steps = 6 * strips_in(panel.width) + 0.23 * entries,
          .moved = 0.2 * entries,
          .streamed = entries};
}

FrontWork factorize_work(const Front& front) {
  FrontWork work = assembly_work(front);
  for (int p = 0; p < std::ssize(front.panels.all); ++p) work += update_work(front.panels, p);
  for (const Panel& panel : front.panels.factor()) work += panel_work(panel);
  return work;
}

FrontWork solve_work(const Front& front, bool augmented) {
  FrontWork work = vector_work(front, augmented);
  for (const Panel& panel : front.panels.factor()) work += substitution_work(panel);
  return work;
}

}  // namespace bqbench::sparse
