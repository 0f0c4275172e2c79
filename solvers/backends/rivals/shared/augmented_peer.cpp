#include "solvers/backends/rivals/shared/augmented_peer.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "solvers/backends/rivals/shared/common.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

constexpr double kRefinedError = 1e-14;
constexpr int kMaxRefinements = 10;

}  // namespace

void AugmentedPeer::analyze(const Tree& tree) {
  tree_ = &tree;
  const TreeTotals whole = indexable_totals(tree);
  unknowns_ = static_cast<int>(whole.rows + whole.columns);
  dense_ = has_only_dense_blocks(tree);
  shifted_ = !dense_;
  const std::vector<std::int64_t> rows_before = global_offsets(tree, Axis::rows);
  const std::vector<std::int64_t> columns_before = global_offsets(tree, Axis::columns);
  Entries entries;
  comm().agree([&] {
    first_.clear();
    std::size_t owned = 0;
    for (const Node& node : tree.nodes()) {
      first_.push_back(
          static_cast<int>(rows_before[first_.size()] + columns_before[first_.size()]));
      if (node.owned) owned += node.rows() + node.columns();
    }
    work_.resize(owned);
    for (auto* vector : {&shifts_, &residual_, &correction_}) vector->assign(tree.rows(), 0);
    entries = list_entries();
  });
  // Presolve may leave nothing, and the libraries take no empty matrix.
  if (unknowns_ > 0) analyze_matrix(std::move(entries));
}

AugmentedPeer::Entries AugmentedPeer::list_entries() const {
  Entries entries;
  const auto add = [&](int row, int column, double value) {
    entries.row.push_back(row);
    entries.column.push_back(column);
    entries.value.push_back(value);
  };
  for (std::size_t index = 0; index < first_.size(); ++index) {
    const Node& node = tree_->nodes()[index];
    const int end = first_[index] + (node.owned ? node.columns() + node.rows() : 0);
    for (int unknown = first_[index]; unknown < end; ++unknown) add(unknown, unknown, 0);
  }
  for (std::size_t index = 0; index < first_.size(); ++index) {
    const Node& node = tree_->nodes()[index];
    if (!node.owned) continue;
    const int first_row = first_[index] + node.columns();
    node.a.for_each([&](int i, int j, double a) { add(first_row + i, first_[index] + j, a); });
    node.t.for_each(
        [&](int i, int j, double t) { add(first_row + i, first_[node.parent] + j, t); });
    if (node.parent < 0) continue;
    const int row_above = first_[node.parent] + tree_->node(node.parent).columns();
    node.u.for_each([&](int i, int j, double u) { add(row_above + i, first_[index] + j, u); });
  }
  return entries;
}

std::vector<AugmentedPeer::Segment> AugmentedPeer::gather_segments() const {
  std::vector<double> sizes_and_depths;
  for (const Node& node : tree_->nodes()) {
    for (const int size : {node.columns(), node.rows()}) {
      if (!node.owned || size == 0) continue;
      sizes_and_depths.push_back(size);
      sizes_and_depths.push_back(node.depth);
    }
  }
  sizes_and_depths = comm().gather(sizes_and_depths);
  std::vector<Segment> segments;
  for (std::size_t i = 0; i < sizes_and_depths.size(); i += 2) {
    segments.push_back({segments.empty() ? 0 : segments.back().first + segments.back().size,
                        static_cast<int>(sizes_and_depths[i]),
                        static_cast<int>(sizes_and_depths[i + 1])});
  }
  return segments;
}

std::vector<int> AugmentedPeer::leaves_first(std::vector<Segment> segments) {
  std::ranges::stable_sort(segments, std::greater(), &Segment::depth);
  std::vector<int> order;
  for (const Segment& segment : segments) {
    order.resize(order.size() + segment.size);
    std::iota(order.end() - segment.size, order.end(), segment.first);
  }
  return order;
}

void AugmentedPeer::compute_shifts(std::span<const double> d) {
  normal_diagonal(*tree_, d, shifts_);
  largest_diagonal_ = max_norm(*tree_, shifts_);
  for (double& shift : shifts_)
    shift = shift > 0 ? relative_shift_ * shift : 1;  // 1 for an empty row
}

std::optional<int> AugmentedPeer::try_factorize(std::span<const double> d,
                                                std::span<const double> delta) {
  const bool has_gaps = delta.size() < shifts_.size() || std::ranges::count(delta, 0.0) > 0;
  quasi_definite_ = comm().max(has_gaps ? 1.0 : 0.0) == 0;
  if (shifted_ && !quasi_definite_) compute_shifts(d);
  auto diagonal = work_.begin();
  for (const Node& node : tree_->nodes()) {
    if (!node.owned) continue;
    for (const double weight : part(d, node, Axis::columns)) *diagonal++ = -1 / weight;
    for (std::size_t i = node.row_offset; i < node.row_offset + node.rows(); ++i) {
      *diagonal++ = !delta.empty() && delta[i] > 0 ? delta[i] : shifts_[i];
    }
  }
  return unknowns_ > 0 ? factorize_matrix(work_) : std::nullopt;
}

void AugmentedPeer::factorize(std::span<const double> d) {
  factorize_regularized(d, {});
  if (shifted_ && helped_) matrix_.emplace(*tree_, d);
}

void AugmentedPeer::factorize_regularized(std::span<const double> d,
                                          std::span<const double> delta) {
  matrix_.reset();
  require_positive_weights(*tree_, d);
  std::optional<int> failed = try_factorize(d, delta);
  if (failed && helped_ && !std::exchange(shifted_, true)) failed = try_factorize(d, delta);
  if (failed) break_down(*failed);
}

void AugmentedPeer::break_down(int unknown) const {
  double id = 0;
  for (std::size_t index = 0; index < first_.size(); ++index) {
    const Node& node = tree_->nodes()[index];
    const int place = unknown - first_[index];
    if (place >= 0 && place < node.columns() + node.rows()) id = node.id;
  }
  throw Breakdown(static_cast<int>(comm().max(id)), "the augmented matrix has an unusable pivot");
}

void AugmentedPeer::solve_once(std::span<const double> f, std::span<const double> g,
                               std::span<double> dx, std::span<double> dy) {
  auto to = work_.begin();
  for (const Node& node : tree_->nodes()) {
    if (!node.owned) continue;
    to = f.empty() ? std::fill_n(to, node.columns(), 0.0)
                   : std::ranges::copy(part(f, node, Axis::columns), to).out;
    to = std::ranges::copy(part(g, node, Axis::rows), to).out;
  }
  if (unknowns_ > 0) solve_in_place(work_);
  auto from = work_.begin();
  for (const Node& node : tree_->nodes()) {
    if (!node.owned) continue;
    if (!dx.empty()) std::copy_n(from, node.columns(), dx.begin() + node.column_offset);
    std::copy_n(from + node.columns(), node.rows(), dy.begin() + node.row_offset);
    from += node.columns() + node.rows();
  }
  for (const Wave& wave : tree_->waves()) {
    if (!wave.shared()) continue;
    const Team team(comm(), wave.holders);
    // A wanted dx is empty too on a rank with no columns, so all must skip a wave with none.
    if (!dx.empty() && !part(dx, tree_->nodes(wave), Axis::columns).empty()) {
      team.broadcast(part(dx, tree_->nodes(wave), Axis::columns));
    }
    team.broadcast(part(dy, tree_->nodes(wave), Axis::rows));
  }
}

void AugmentedPeer::solve_augmented(std::span<const double> f, std::span<const double> g,
                                    std::span<double> dx, std::span<double> dy) {
  solve_once(f, g, dx, dy);
}

// `Refinement` would also estimate the matrix's norm, and charge that to the peer's time.
void AugmentedPeer::solve(std::span<const double> b, std::span<double> dy) {
  solve_once({}, b, {}, dy);
  double previous = std::numeric_limits<double>::infinity();
  for (int step = 0; matrix_ && step < kMaxRefinements; ++step) {
    matrix_->multiply(dy, residual_);
    std::ranges::transform(b, residual_, residual_.begin(), std::minus());
    const double error = max_norm(*tree_, residual_) /
                         (largest_diagonal_ * max_norm(*tree_, dy) + max_norm(*tree_, b));
    if (!(error > kRefinedError && error < previous)) break;
    previous = error;
    solve_once({}, residual_, {}, correction_);
    std::ranges::transform(dy, correction_, dy.begin(), std::plus());
  }
}

}  // namespace bqbench
