#include "solvers/ipm/step/precise.hpp"

#include <camd.h>

#include <algorithm>
#include <numeric>
#include <vector>

#include "solvers/ipm/problem/entries.hpp"
#include "solvers/ipm/step/double_double.hpp"
#include "solvers/linalg/lists.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/limits.hpp"

namespace bqbench::ipm {
namespace {

/// These keep a factorization to about a second.
constexpr double kMostNonzeros = 1e6;
constexpr double kMostMultiplyAdds = 2e8;
/// Up to here the order that is more accurate is taken, whatever the other would save.
constexpr double kFewMultiplyAdds = 1e7;
constexpr double kBytesPerNonzero = 200;
/// A pivot below this share of its terms is rounding error.
constexpr double kLeastPivot = 1e-30;

struct Neighbour {
  int unknown = 0;
  double value = 0;
};

/// The order of elimination, and the structure of L that it gives.
struct Elimination {
  std::vector<int> order;
  std::vector<int> place;  ///< the inverse of `order`
  std::vector<int> parent;
  std::vector<int> count;  ///< of each column's entries
  double multiply_adds = 0;
};

/// Unknowns of a lower `turn` come first. It gives up once the work exceeds `budget`.
Elimination plan_elimination(const Lists<Neighbour>& graph, std::vector<int> turn, double budget) {
  const int n = graph.size();
  std::vector<int> used = turn;  // CAMD wants turns below n
  std::ranges::sort(used);
  used.erase(std::unique(used.begin(), used.end()), used.end());
  for (int& one : turn) one = index_in(used, one);
  std::vector<int> neighbours{0};  // never null
  neighbours.clear();
  for (const Neighbour& one : graph.items) neighbours.push_back(one.unknown);
  Elimination plan{std::vector<int>(n + 1), std::vector<int>(n), std::vector(n, -1),
                   std::vector(n, 0)};
  if (camd_order(n, graph.start.data(), neighbours.data(), plan.order.data(), nullptr, nullptr,
                 turn.data()) < CAMD_OK) {
    throw std::bad_alloc();
  }
  for (int k = 0; k < n; ++k) plan.place[plan.order[k]] = k;
  std::vector<int> seen(n, -1);
  for (int k = 0; k < n && plan.multiply_adds <= budget; ++k) {
    seen[k] = k;
    for (const Neighbour& one : graph[plan.order[k]]) {
      for (int i = plan.place[one.unknown]; i < k && seen[i] != k; i = plan.parent[i]) {
        if (plan.parent[i] < 0) plan.parent[i] = k;
        plan.multiply_adds += ++plan.count[i];
        seen[i] = k;
      }
    }
  }
  return plan;
}

/// The unknowns are all columns, then all rows.
class PreciseBackend final : public AugmentedBackend {
 public:
  void analyze(const Tree& tree) override {
    tree_ = &tree;
    const TreeTotals whole = totals(tree);
    columns_ = static_cast<int>(whole.columns);
    const int n = columns_ + static_cast<int>(whole.rows);
    std::vector<double> turn(n);
    for (const Axis axis : {Axis::columns, Axis::rows}) {
      const std::vector<std::int64_t> first = global_offsets(tree, axis);
      for (std::size_t index = 0; const Node& node : tree.nodes()) {
        const int start = static_cast<int>(first[index++]) + (axis == Axis::rows ? columns_ : 0);
        for (int k = start; k < start + extent(node, axis); ++k) {
          unknowns_of(axis).push_back(k);
          if (node.owned) turn[k] = 2 * (tree.stages() - node.depth) + (axis == Axis::rows ? 1 : 0);
        }
      }
    }
    tree.comm().sum(turn);
    graph_ = gather_graph(n);
    std::vector<int> columns_first(n, 1);
    std::fill_n(columns_first.begin(), columns_, 0);
    plan_ = plan_elimination(graph_, columns_first, kMostMultiplyAdds);
    if (plan_.multiply_adds > kFewMultiplyAdds) {
      Elimination by_nodes =
          plan_elimination(graph_, {turn.begin(), turn.end()}, kMostMultiplyAdds);
      if (by_nodes.multiply_adds < plan_.multiply_adds) plan_ = std::move(by_nodes);
    }
    start_.assign(n + 1, 0);
    std::partial_sum(plan_.count.begin(), plan_.count.end(), start_.begin() + 1);
  }

  [[nodiscard]] bool is_affordable(double room) const {
    return plan_.multiply_adds <= kMostMultiplyAdds &&
           static_cast<double>(sizeof(FactorEntry)) * start_.back() <= room;
  }

  // Row by row: row k of L solves a triangular system with the rows before it.
  void factorize_regularized(std::span<const double> d, std::span<const double> delta) override {
    const std::vector<double> diagonal = gather(d, delta);
    const int n = graph_.size();
    factor_.resize(start_.back());
    pivots_.resize(n);
    std::vector<DoubleDouble> row(n);
    std::vector<int> next(start_.begin(), start_.end());
    std::vector<int> seen(n, -1);
    std::vector<int> pattern;
    for (int k = 0; k < n; ++k) {
      const int unknown = plan_.order[k];
      seen[k] = k;
      pattern.clear();
      for (const Neighbour& one : graph_[unknown]) {
        int i = plan_.place[one.unknown];
        if (i < k) row[i] = {one.value};
        for (; i < k && seen[i] != k; i = plan_.parent[i]) pattern.push_back(i), seen[i] = k;
      }
      std::ranges::sort(pattern);
      const double sign = unknown < columns_ ? -1 : 1;
      DoubleDouble pivot{diagonal[unknown]};
      if (sign < 0) pivot = DoubleDouble{-1} / pivot;
      double size = std::abs(pivot.high);
      for (const int i : pattern) {
        const DoubleDouble entry = std::exchange(row[i], {});
        for (int p = start_[i]; p < next[i]; ++p) {
          row[factor_[p].row] = row[factor_[p].row] - factor_[p].value * entry;
        }
        const DoubleDouble multiple = entry / pivots_[i];
        factor_[next[i]++] = {multiple, k};
        pivot = pivot - multiple * entry;
        size += std::abs(multiple.high * entry.high);
      }
      if (!(sign * pivot.high > kLeastPivot * size)) {
        pivot = {sign * (10 * std::abs(pivot.high) + kLeastPivot * size)};
      }
      if (!std::isnormal(pivot.high)) throw Breakdown(0, "a pivot is zero or not finite");
      pivots_[k] = pivot;
    }
  }

  void solve_augmented(std::span<const double> f, std::span<const double> g, std::span<double> dx,
                       std::span<double> dy) override {
    const std::vector<double> given = gather(f, g);
    const int n = graph_.size();
    std::vector<DoubleDouble> v(n);
    for (int k = 0; k < n; ++k) v[k] = {given[plan_.order[k]]};
    for (int k = 0; k < n; ++k) {
      for (const FactorEntry& entry : column(k)) v[entry.row] = v[entry.row] - entry.value * v[k];
    }
    for (int k = n - 1; k >= 0; --k) {
      v[k] = v[k] / pivots_[k];
      for (const FactorEntry& entry : column(k)) v[k] = v[k] - entry.value * v[entry.row];
    }
    const auto value_of = [&](int unknown) { return v[plan_.place[unknown]].high; };
    std::ranges::transform(column_unknowns_, dx.begin(), value_of);
    std::ranges::transform(row_unknowns_, dy.begin(), value_of);
  }

  void factorize(std::span<const double> d) override {
    factorize_regularized(d, std::vector<double>(tree_->rows()));
  }
  void solve(std::span<const double> b, std::span<double> dy) override {
    std::vector<double> dx(tree_->columns());
    solve_augmented(std::vector<double>(dx.size()), b, dx, dy);
  }

 private:
  struct FactorEntry {
    DoubleDouble value;
    int row = 0;
  };

  [[nodiscard]] std::span<const FactorEntry> column(int k) const {
    return std::span(factor_).subspan(start_[k], plan_.count[k]);
  }
  std::vector<int>& unknowns_of(Axis axis) {
    return axis == Axis::rows ? row_unknowns_ : column_unknowns_;
  }

  Lists<Neighbour> gather_graph(int n) {
    std::vector<double> own;
    for_each_entry(*tree_, [&](std::size_t i, std::size_t j, double value) {
      own.insert(own.end(), {1.0 * row_unknowns_[i], 1.0 * column_unknowns_[j], value});
    });
    const Communicator& comm = tree_->comm();
    const auto length = static_cast<double>(own.size());
    std::vector<double> all(static_cast<std::size_t>(comm.sum(length)));
    std::ranges::copy(own, all.begin() + static_cast<std::ptrdiff_t>(comm.sum_before(length)));
    comm.sum(all);
    return Lists<Neighbour>::grouped(n, [&](auto add) {
      for (std::size_t p = 0; p < all.size(); p += 3) {
        const auto row = static_cast<int>(all[p]);
        const auto column = static_cast<int>(all[p + 1]);
        add(row, Neighbour{column, all[p + 2]});
        add(column, Neighbour{row, all[p + 2]});
      }
    });
  }

  [[nodiscard]] std::vector<double> gather(std::span<const double> columns,
                                           std::span<const double> rows) const {
    std::vector<double> all(graph_.size());
    for_each_owned(*tree_, Axis::columns,
                   [&](std::size_t j) { all[column_unknowns_[j]] = columns[j]; });
    for_each_owned(*tree_, Axis::rows, [&](std::size_t i) { all[row_unknowns_[i]] = rows[i]; });
    tree_->comm().sum(all);
    return all;
  }

  const Tree* tree_ = nullptr;
  int columns_ = 0;
  std::vector<int> column_unknowns_;
  std::vector<int> row_unknowns_;
  Lists<Neighbour> graph_;
  Elimination plan_;
  std::vector<int> start_;
  std::vector<FactorEntry> factor_;
  std::vector<DoubleDouble> pivots_;
};

}  // namespace

std::unique_ptr<AugmentedBackend> precise_backend(const Tree& tree) {
  const TreeTotals whole = totals(tree);
  const double size = whole.nonzeros + whole.rows + whole.columns;
  if (size > kMostNonzeros) return nullptr;
  const double room = tree.comm().min(memory_limit().room()) - kBytesPerNonzero * size;
  if (room < 0) return nullptr;
  auto backend = std::make_unique<PreciseBackend>();
  backend->analyze(tree);
  if (!backend->is_affordable(room)) return nullptr;
  return backend;
}

void precise_residual(const Tree& tree, Axis axis, std::span<const double> constant,
                      std::span<const double> v, std::span<double> residual) {
  std::vector<double> sums(2 * constant.size());
  const auto add = [](double* sum, DoubleDouble term) {
    term = term + DoubleDouble{sum[0], sum[1]};
    sum[0] = term.high;
    sum[1] = term.low;
  };
  for_each_owned(tree, axis, [&](std::size_t k) { sums[2 * k] = constant[k]; });
  for_each_entry(tree, [&](std::size_t i, std::size_t j, double value) {
    if (axis == Axis::columns) std::swap(i, j);
    add(&sums[2 * i], DoubleDouble{-value} * DoubleDouble{v[j]});
  });
  merge_shared(tree, axis, sums, 2, [&](double* own, const double* other) {
    add(own, {other[0], other[1]});
  });
  for (std::size_t k = 0; k < constant.size(); ++k) residual[k] = sums[2 * k];
}

}  // namespace bqbench::ipm
