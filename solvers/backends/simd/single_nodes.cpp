// With g and H summed over the children, and W = A L_H^-T (for a leaf, A D^1/2 and no g):
//
//   factorize   H = L_H L_H^T    W W^T = S = L L^T    H_parent += X X^T, with X = T^T L^-T
//   up          h = L_H^-1 g     r = b - W h          g_parent += T^T S^-1 r
//   down        dy = S^-1 (r - T x_parent)            x = L_H^-T (h + W^T dy)

#include "solvers/backends/simd/single_nodes.hpp"

#include <algorithm>

#include "solvers/linalg/lapack.hpp"
#include "solvers/linalg/prefetch.hpp"
#include "solvers/linalg/tiles/layout.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench::simd {
namespace {

/// A solve's steps wait on one another, so they would take their cache misses one at a time.
void prefetch(Upcoming range) {
  constexpr std::size_t kLongest = 64 * 1024 / sizeof(double);
  if (range.size() > kLongest) return;
  for (std::size_t i = 0; i < range.size(); i += 8) prefetch_line(&range[i]);
}

}  // namespace

SingleNodes::SingleNodes(const Tree& tree, std::span<const WavePlan> plans, const Target& target,
                         std::optional<Kernel> forced, Packer& packer)
    : lanes_(target.lanes), block_(target.block), place_(tree.nodes().size(), -1) {
  std::size_t most_work = 0;
  std::size_t longest_message = 0;
  int longest_vector = 0;
  for (std::size_t wave = 0; wave < plans.size(); ++wave) {
    std::size_t message = 0;
    for (const int index : plans[wave].singles) {
      const Node& node = tree.node(index);
      place_[index] = static_cast<int>(nodes_.items.size());
      if (!node.leaf) parents_.push_back(place_[index]);
      Packed& packed = nodes_.items.emplace_back();
      packed.node = &node;
      packed.blas = prefers_blas(node, lanes_, forced);
      most_work = std::max({most_work, footprint(node.rows(), node.columns(), lanes_),
                            footprint(node.t.columns(), node.rows(), lanes_)});
      longest_vector = std::max({longest_vector, node.rows(), node.columns()});
      message += triangle(node.columns());
    }
    if (tree.waves()[wave].shared()) longest_message = std::max(longest_message, message);
    nodes_.close_list();
  }

  work_matrix_ = Arena(most_work + lanes_);
  staged_ = Arena(padded(longest_vector, lanes_));
  halfway_.resize(longest_vector);
  message_.resize(longest_message);
  tree.comm().reserve(longest_message);
  arena_ = Arena(lay_out(nullptr) + lanes_);
  lay_out(arena_.data());
  for (const Packed& packed : nodes_.items) {
    packer.copy(packed.node->a, packed.a);
    packer.transpose(packed.node->t, packed.t_transposed);
  }
}

std::size_t SingleNodes::lay_out(double* base) {
  std::size_t used = 0;
  const auto take = [&](int rows, int columns, int spare_columns = 0) {
    const std::size_t start = used;
    used += footprint(rows, columns + spare_columns, lanes_);
    return base != nullptr ? padded_view(base + start, rows, columns, lanes_) : MatrixView();
  };
  for (Packed& packed : nodes_.items) {
    const std::size_t start = used;
    const int m = packed.node->rows();
    const int n = packed.node->columns();
    packed.a = take(m, n);
    packed.t_transposed = take(packed.node->t.columns(), m);
    packed.l = take(m, m, 1);
    if (!packed.node->leaf) {
      packed.w = take(m, n);
      packed.sums = {take(n, n, 1), take(n, 1).data};
    }
    if (base != nullptr) packed.storage = {base + start, base + used};
  }
  return used;
}

int SingleNodes::count(Kernel kernel) const {
  return static_cast<int>(std::ranges::count(nodes_.items, kernel == Kernel::blas, &Packed::blas));
}

const BlockKernels& SingleNodes::kernels(const Packed& packed) const {
  return packed.blas ? blas_ : block_;
}

void SingleNodes::clear_h() {
  for (const int place : parents_) clear(nodes_.items[place].sums.h, lanes_);
}

void SingleNodes::combine_h(int wave, const Team& team) {
  double* end = message_.data();
  for (const Packed& packed : nodes_[wave]) end = lapack::pack_triangle(packed.sums.h, end);
  team.sum({message_.data(), end});
  const double* next = message_.data();
  for (const Packed& packed : nodes_[wave]) next = lapack::unpack_triangle(next, packed.sums.h);
}

void SingleNodes::factorize(int wave, std::span<const double> d, Sweep& sweep) {
  const std::span<const Packed> nodes = nodes_[wave];
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const Node& node = *nodes[i].node;
    const Upcoming next = i + 1 < nodes.size() ? nodes[i + 1].storage : Upcoming();
    if (!factorize(nodes[i], d.data() + node.column_offset, next)) sweep.note_breakdown(node);
  }
}

bool SingleNodes::factorize(const Packed& packed, const double* d, Upcoming next) {
  const Node& node = *packed.node;
  const BlockKernels& use = kernels(packed);
  bool positive = true;
  MatrixView w = packed.w;
  if (node.leaf) {
    w = padded_view(work_matrix_.data(), node.rows(), node.columns(), lanes_);
    use.scale(packed.a, d, w);
  } else {
    for (int j = 0; j < node.columns(); ++j) packed.sums.h(j, j) += 1 / d[j];
    positive = use.eliminate(packed.sums.h, packed.a, w);
  }
  use.gram(w, false, packed.l, {});
  const int linked = node.owned ? node.t.columns() : 0;
  const MatrixView x = padded_view(work_matrix_.data(), linked, node.rows(), lanes_);
  positive &= use.eliminate(packed.l, linked > 0 ? packed.t_transposed : x, x);
  if (linked > 0) use.gram(x, true, sums(node.parent).h, next);
  return positive;
}

void SingleNodes::clear_g() {
  for (const int place : parents_) {
    const ParentSums& parent = nodes_.items[place].sums;
    double* end = parent.g + parent.h.rows;
    std::fill(end - padded(parent.h.rows, lanes_), end, 0.0);
  }
}

void SingleNodes::combine_g(int wave, const Team& team) {
  double* end = message_.data();
  for (const Packed& packed : nodes_[wave]) {
    end = std::copy_n(packed.sums.g, packed.sums.h.rows, end);
  }
  team.sum({message_.data(), end});
  const double* next = message_.data();
  for (const Packed& packed : nodes_[wave]) {
    std::copy_n(next, packed.sums.h.rows, packed.sums.g);
    next += packed.sums.h.rows;
  }
}

void SingleNodes::solve_up(int wave, std::span<const double> b, std::span<double> dy) {
  for (const Packed& packed : nodes_[wave]) {
    const Node& node = *packed.node;
    const BlockKernels& use = kernels(packed);
    prefetch({packed.t_transposed.data, packed.storage.data() + packed.storage.size()});
    double* r = stage(part(b, node, Axis::rows), staged_.data(), lanes_);
    if (!node.leaf) {
      use.forward(packed.sums.h, packed.sums.g, halfway_.data());
      std::copy_n(halfway_.data(), node.columns(), packed.sums.g);
      use.add_product(-1, packed.w, halfway_.data(), r);
    }
    std::copy_n(r, node.rows(), dy.data() + node.row_offset);
    if (node.parent < 0 || !node.owned) continue;
    use.forward(packed.l, r, halfway_.data());
    use.backward(packed.l, halfway_.data(), r);
    use.add_product(1, packed.t_transposed, r, sums(node.parent).g);
  }
}

void SingleNodes::solve_down(int wave, std::span<double> dy) {
  for (const Packed& packed : nodes_[wave]) {
    const Node& node = *packed.node;
    const BlockKernels& use = kernels(packed);
    prefetch({packed.t_transposed.data, packed.storage.data() + packed.storage.size()});
    double* r = stage(part(dy, node, Axis::rows), staged_.data(), lanes_);
    if (node.parent >= 0) {
      use.add_transposed_product(-1, packed.t_transposed, sums(node.parent).g, r);
    }
    use.forward(packed.l, r, halfway_.data());
    use.backward(packed.l, halfway_.data(), r);
    std::copy_n(r, node.rows(), dy.data() + node.row_offset);
    if (node.leaf) continue;
    std::copy_n(packed.sums.g, node.columns(), halfway_.data());
    use.add_transposed_product(1, packed.w, r, halfway_.data());
    use.backward(packed.sums.h, halfway_.data(), packed.sums.g);
  }
}

}  // namespace bqbench::simd
