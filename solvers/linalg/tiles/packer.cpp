#include "solvers/linalg/tiles/packer.hpp"

#include <algorithm>

#include "solvers/linalg/prefetch.hpp"
#include "solvers/linalg/tiles/layout.hpp"

namespace bqbench::simd {
namespace {

std::size_t entries_of(const Block& block) {
  return static_cast<std::size_t>(block.rows()) * block.columns();
}

}  // namespace

LeafBatch::LeafBatch(const Tree& tree, std::span<const int> leaves)
    : count(static_cast<int>(leaves.size())) {
  const Node& first = tree.node(leaves.front());
  m = first.rows();
  n = first.columns();
  p = first.t.columns();
  for (int lane = 0; lane < kMostLanes; ++lane) {
    leaf[lane] = leaves[std::min(lane, count - 1)];
    const Node& node = tree.node(leaf[lane]);
    parent[lane] = node.parent;
    row_offset[lane] = node.row_offset;
    column_offset[lane] = node.column_offset;
  }
}

Packer::Packer(const Tree& tree, std::span<const WavePlan> plans, const Target& target)
    : tree_(tree), lanes_(target.lanes), kernels_(target.pack) {
  std::size_t zeros = 0;
  std::size_t expanded = 0;
  const auto make_room = [&](const Node& node, int copies) {
    for (const Block* block : {&node.a, &node.t}) {
      if (block->pattern()) expanded = std::max(expanded, copies * entries_of(*block));
    }
    zeros = std::max<std::size_t>(zeros, std::max(node.rows(), node.t.columns()));
    zeros = std::max<std::size_t>(zeros, node.leaf ? 0 : node.columns());
  };
  for (const WavePlan& plan : plans) {
    for (const int single : plan.singles) make_room(tree.node(single), 1);
    for (const std::span<const int> leaves : plan.batches) {
      for (const int leaf : leaves) make_room(tree.node(leaf), lanes_);
      if (std::ssize(leaves) < lanes_) zeros = std::max(zeros, entries_of(tree.node(leaves[0]).t));
    }
  }
  zeros_.resize(zeros);
  expanded_.resize(expanded);
}

ConstMatrixView Packer::dense(const Block& block, int lane) {
  if (!block.pattern()) return view(block);
  const MatrixView made(expanded_.data() + lane * entries_of(block), block.rows(), block.columns());
  std::fill_n(made.data, made.size(), 0.0);
  block.for_each([&](int i, int j, double value) { made(i, j) += value; });
  return made;
}

void Packer::pack_a(const LeafBatch& batch) {
  Sources from{};
  for (int lane = 0; lane < lanes_; ++lane) {
    from[lane] = dense(tree_.node(batch.leaf[lane]).a, lane).data;
  }
  kernels_.strips(from, batch.m, 0, batch.n, {batch.a, batch.m, batch.n});
}

void Packer::pack_t(const LeafBatch& batch) {
  Sources from{};
  for (int lane = 0; lane < lanes_; ++lane) {
    from[lane] =
        lane < batch.count ? dense(tree_.node(batch.leaf[lane]).t, lane).data : zeros_.data();
  }
  kernels_.transposed_strips(from, {batch.t_transposed, batch.p, batch.m});
}

void Packer::gather(const double* from, const PerLane<std::size_t>& offsets, int count,
                    double* to) const {
  Sources starts;
  for (int lane = 0; lane < kMostLanes; ++lane) starts[lane] = from + offsets[lane];
  kernels_.vectors(starts, count, to, lanes_);
  // The next batch's part mostly follows, and is read too seldom for the hardware to notice.
  const double* next = starts.back() + count;
  for (int i = 0; i < count * lanes_; i += 8) prefetch_line(next + i);
}

void Packer::scatter_rows(const LeafBatch& batch, const double* from, double* to) const {
  for (int lane = 0; lane < batch.count; ++lane) {
    double* rows = to + batch.row_offset[lane];
    for (int i = 0; i < batch.m; ++i) rows[i] = from[i * lanes_ + lane];
  }
}

Sources Packer::columns(ConstMatrixView matrix, int first) const {
  Sources starts{};
  for (int lane = 0; lane < lanes_; ++lane) {
    const int j = first + lane;
    starts[lane] = j >= 0 && j < matrix.columns ? &matrix(0, j) : zeros_.data();
  }
  return starts;
}

void Packer::copy(const Block& from, MatrixView to) {
  if (to.rows == 0) return;
  const ConstMatrixView matrix = dense(from);
  double* storage = storage_of(to, lanes_);
  for (int j = 0; j < to.columns; ++j, storage += to.stride) {
    stage({&matrix(0, j), &matrix(0, j) + to.rows}, storage, lanes_);
  }
}

void Packer::transpose(const Block& from, MatrixView to) {
  if (to.columns == 0) return;
  const ConstMatrixView matrix = dense(from);
  for (int i = to.rows - padded(to.rows, lanes_); i < to.rows; i += lanes_) {
    kernels_.vectors(columns(matrix, i), to.columns, to.data + i, to.stride);
  }
}

void Packer::fill_lanes(ConstMatrixView from, Strips to, int first) const {
  if (from.rows == 0) return;
  for (int j = 0; j < from.columns; j += lanes_)
    kernels_.strips(columns(from, j), 0, first++, 1, to);
}

}  // namespace bqbench::simd
