// Products with the blocks of a group of nodes. Highway includes this once a target.

#if defined(BQBENCH_IPM_PRODUCT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BQBENCH_IPM_PRODUCT_INL
#undef BQBENCH_IPM_PRODUCT_INL
#else
#define BQBENCH_IPM_PRODUCT_INL
#endif

#include <algorithm>
#include <cmath>
#include <utility>

#include "solvers/ipm/kernels/stretch-inl.hpp"
#include "solvers/ipm/kernels/tree_product.hpp"
#include "solvers/model/vectors.hpp"

HWY_BEFORE_NAMESPACE();
namespace bqbench::ipm::HWY_NAMESPACE {

class GroupProduct {
  using Array = LaneArray<Tag>;
  using Entry = NodeGroup::Entry;

 public:
  explicit GroupProduct(const ProductTask& task)
      : dropped_(all(task.summands == Summands::magnitudes ? -0.0 : 0.0)),
        magnitudes_(task.summands == Summands::magnitudes),
        tree_(task.tree),
        group_(task.group),
        batches_((group_.nodes.size() + kLanes - 1) / kLanes),
        rows_{task.scratch.rows},
        columns_{task.scratch.columns},
        links_{task.scratch.links},
        values_{task.scratch.values} {}

  void multiply(const double* x, double* y) const {
    if (group_.in_lanes) return multiply_in_lanes(x, y);
    for (const Node& node : group_.nodes) {
      double* own = y + node.row_offset;
      std::fill_n(own, node.rows(), 0.0);
      add_product(node.a, x + node.column_offset, own);
      if (node.parent >= 0) add_product(node.t, x + parent_offset(node), own);
    }
  }

  void multiply_transposed(const double* y, double* x) const {
    if (group_.in_lanes) return multiply_transposed_in_lanes(y, x);
    for (const Node& node : group_.nodes) {
      const double* own = y + node.row_offset;
      std::fill_n(x + node.column_offset, node.columns(), 0.0);
      add_transposed_product(node.a, own, x + node.column_offset);
      if (node.parent >= 0) add_transposed_product(node.t, own, x + parent_offset(node));
    }
  }

 private:
  [[nodiscard]] HWY_INLINE std::size_t parent_offset(const Node& node) const {
    return tree_.node(node.parent).column_offset;
  }
  [[nodiscard]] HWY_INLINE double summand(double product) const {
    return magnitudes_ ? std::abs(product) : product;
  }

  template <int kWidth>
  HWY_INLINE void add_columns(const double* values, std::size_t rows, const double* x,
                              double* y) const {
    Vector factor[kWidth];
    HWY_UNROLL(8)
    for (int c = 0; c < kWidth; ++c) factor[c] = hn::AndNot(dropped_, all(x[c]));
    for_each_stretch(0, rows, [&, dropped = dropped_](auto at) HWY_ATTR {
      Vector sum = hn::Zero(Tag());
      HWY_UNROLL(8)
      for (int c = 0; c < kWidth; ++c) {
        sum = hn::MulAdd(hn::AndNot(dropped, at(values + c * rows)), factor[c], sum);
      }
      at.store(at(y) + sum, y);
    });
  }

  HWY_NOINLINE void add_product(const Block& block, const double* x, double* y) const {
    if (block.pattern()) {
      return block.for_each([&](int i, int j, double value) { y[i] += summand(value * x[j]); });
    }
    const std::size_t rows = block.rows();
    const double* values = block.values().data();
    int j = 0;
    for (; j + 8 <= block.columns(); j += 8) add_columns<8>(values + j * rows, rows, x + j, y);
    for (; j < block.columns(); ++j) add_columns<1>(values + j * rows, rows, x + j, y);
  }

  /// Each of `sums` is still to be summed over its lanes.
  template <int kWidth>
  HWY_INLINE void dot_columns(const double* values, std::size_t rows, const double* y,
                              Vector (&sums)[kWidth]) const {
    HWY_UNROLL(8)
    for (Vector& sum : sums) sum = hn::Zero(Tag());
    for_each_stretch(0, rows, [&, dropped = dropped_](auto at) HWY_ATTR {
      const Vector factor = hn::AndNot(dropped, at(y));
      HWY_UNROLL(8)
      for (int c = 0; c < kWidth; ++c) {
        sums[c] = hn::MulAdd(hn::AndNot(dropped, at(values + c * rows)), factor, sums[c]);
      }
    });
  }

  HWY_NOINLINE void add_transposed_product(const Block& block, const double* y, double* x) const {
    if (block.pattern()) {
      return block.for_each([&](int i, int j, double value) { x[j] += summand(value * y[i]); });
    }
    const std::size_t rows = block.rows();
    const double* values = block.values().data();
    int j = 0;
    for (; j + kLanes <= block.columns(); j += kLanes) {
      Vector sums[kLanes];
      dot_columns(values + j * rows, rows, y, sums);
      transpose<Tag>(sums);
      HWY_UNROLL(8)
      for (int c = 1; c < kLanes; ++c) sums[0] = sums[0] + sums[c];
      hn::StoreU(hn::LoadU(Tag(), x + j) + sums[0], Tag(), x + j);
    }
    for (; j < block.columns(); ++j) {
      Vector sum[1];
      dot_columns(values + j * rows, rows, y, sum);
      x[j] += sum_of(sum[0]);
    }
  }

  /// The lanes past the group's end repeat its last node.
  [[nodiscard]] HWY_INLINE const Node& node_in(std::size_t batch, int lane) const {
    return group_.nodes[std::min(lane * batches_ + batch, group_.nodes.size() - 1)];
  }

  static HWY_INLINE void clear(Array array, int count) {
    for (int i = 0; i < count; ++i) array.set(i, hn::Zero(Tag()));
  }

  /// to[entry.*out] += value from[entry.*in], for the entries of one block in each lane.
  HWY_NOINLINE void add_entries(std::size_t batch, Block NodeBlocks::*block, Array from,
                                int Entry::*in, Array to, int Entry::*out) const {
    const std::vector<Entry>& entries = block == &NodeBlocks::a ? group_.own : group_.linking;
    const auto add = [&, dropped = dropped_](auto values) HWY_ATTR {
      std::ptrdiff_t p = 0;
      for (const Entry& entry : entries) {
        to.add(entry.*out, hn::AndNot(dropped, values[p++] * from[entry.*in]));
      }
    };
    const double* values[kLanes];
    bool shared = true;
    for (int lane = 0; lane < kLanes; ++lane) {
      values[lane] = (node_in(batch, lane).*block).values().data();
      shared &= values[lane] == values[0];
    }
    if (shared) return add(SharedArray<Tag>{values[0]});
    gather_from(static_cast<int>(entries.size()), values, values_, SamePlace());
    add(values_);
  }

  /// Between an array in lanes and the nodes' parts of a vector.
  HWY_INLINE void load(std::size_t batch, const double* vector, Axis axis, Array to) const {
    gather_arrays(
        extent(group_.nodes.front(), axis),
        [&](int lane) { return vector + offset(node_in(batch, lane), axis); }, to, SamePlace());
  }
  HWY_NOINLINE void store(std::size_t batch, Array from, Axis axis, double* vector) const {
    double* to[kLanes];
    for (int lane = 0; lane < kLanes; ++lane)
      to[lane] = vector + offset(node_in(batch, lane), axis);
    scatter(
        extent(group_.nodes.front(), axis),
        [&](auto tag, int lane, int i, auto entries) HWY_ATTR {
          prefetch_line(to[lane] + i + kNextEntries);
          hn::StoreU(entries, tag, to[lane] + i);
        },
        from, SamePlace());
  }

  void multiply_in_lanes(const double* x, double* y) const {
    const auto links = static_cast<int>(group_.links.size());
    for (std::size_t batch = 0; batch < batches_; ++batch) {
      for (int lane = 0; lane < kLanes && links > 0; ++lane) {
        const Node& node = node_in(batch, lane);
        if (batch > 0 && node_in(batch - 1, lane).parent == node.parent) continue;
        const double* above = x + parent_offset(node);
        for (int k = 0; k < links; ++k) links_.at(k, lane) = above[group_.links[k]];
      }
      load(batch, x, Axis::columns, columns_);
      clear(rows_, group_.nodes.front().rows());
      add_entries(batch, &NodeBlocks::a, columns_, &Entry::column, rows_, &Entry::row);
      add_entries(batch, &NodeBlocks::t, links_, &Entry::column, rows_, &Entry::row);
      store(batch, rows_, Axis::rows, y);
    }
  }

  /// A lane sums a run of siblings before it adds to their parent.
  void multiply_transposed_in_lanes(const double* y, double* x) const {
    const auto links = static_cast<int>(group_.links.size());
    const std::size_t count = group_.nodes.size();
    clear(links_, links);
    for (std::size_t batch = 0; batch < batches_; ++batch) {
      load(batch, y, Axis::rows, rows_);
      clear(columns_, group_.nodes.front().columns());
      add_entries(batch, &NodeBlocks::a, rows_, &Entry::row, columns_, &Entry::column);
      add_entries(batch, &NodeBlocks::t, rows_, &Entry::row, links_, &Entry::column);
      store(batch, columns_, Axis::columns, x);
      for (std::size_t turn = batch, lane = 0; turn < count && links > 0;
           turn += batches_, ++lane) {
        const Node& node = group_.nodes[turn];
        const bool goes_on = batch + 1 < batches_ && turn + 1 < count;
        if (goes_on && group_.nodes[turn + 1].parent == node.parent) continue;
        double* above = x + parent_offset(node);
        for (int k = 0; k < links; ++k) {
          above[group_.links[k]] += std::exchange(links_.at(k, lane), 0.0);
        }
      }
    }
  }

  Vector dropped_;  // the sign bit, or no bit
  bool magnitudes_;
  const Tree& tree_;
  const NodeGroup& group_;
  std::size_t batches_;
  Array rows_;
  Array columns_;
  Array links_;
  Array values_;
};

}  // namespace bqbench::ipm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
