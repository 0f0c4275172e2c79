#include "solvers/backends/simd/leaf_batches.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace bqbench::simd {

LeafBatches::LeafBatches(const Tree& tree, std::span<const WavePlan> plans, const Target& target,
                         const SingleNodes& parents, Packer packer)
    : tree_(tree),
      parents_(parents),
      lanes_(target.lanes),
      kernels_(target.lane),
      packer_(std::move(packer)) {
  std::size_t count = 0;
  for (const WavePlan& plan : plans) count += plan.batches.size();
  batches_.items.reserve(count);
  for (const WavePlan& plan : plans) {
    for (const std::span<const int> leaves : plan.batches) {
      Packed packed(tree, leaves);
      if (std::ssize(batches_.items) > batches_.entries() &&
          batches_.items.back().parent == packed.parent) {
        batches_.items.back().ends_run = packed.starts_run = false;
      }
      batches_.items.push_back(packed);
    }
    batches_.close_list();
  }

  std::size_t total = 0;
  std::size_t longest_vector = 0;
  std::size_t largest_triangle = 0;
  std::size_t most_work = 0;
  for (const Batch& batch : batches_.items) {
    const std::size_t m = batch.m;
    const std::size_t n = batch.n;
    total += footprint(batch);
    longest_vector = std::max({longest_vector, m, n});
    largest_triangle = std::max(largest_triangle, triangle(batch.p));
    most_work = std::max({most_work, m * batch.p, n * kernels_.strip});
  }
  gathered_ = Arena(longest_vector * lanes_);
  of_parents_ = Arena(largest_triangle * lanes_);
  work_ = Arena(most_work * lanes_);
  arena_ = Arena(total, Arena::Pages::on_first_write);

  double* next = arena_.data();
  for (Packed& packed : batches_.items) {
    const std::size_t column = static_cast<std::size_t>(packed.m) * lanes_;
    packed.a = next;
    packed.l = packed.a + column * packed.n;
    packed.t_transposed = packed.l + triangle(packed.m) * lanes_;
    next += footprint(packed);
    packer_.pack_a(packed);
    packer_.pack_t(packed);
  }
}

std::size_t LeafBatches::footprint(const Batch& batch) const {
  return (static_cast<std::size_t>(batch.m) * (batch.n + batch.p) + triangle(batch.m)) * lanes_;
}

// Batches lie in the order of their use. Fetching a large one whole would flush the L2 cache.
Upcoming LeafBatches::next_to_factorize(const Batch& batch) const {
  constexpr std::size_t kLongestLead = 200'000 / sizeof(double);
  const Upcoming rest(batch.a, batches_.items.back().a + footprint(batches_.items.back()));
  const Upcoming ahead = rest.subspan(std::min(footprint(batch), kLongestLead));
  return ahead.first(std::min(footprint(batch), ahead.size()));
}

Upcoming LeafBatches::next_to_solve(const Packed& packed) const {
  constexpr std::size_t kLongest = 256'000 / sizeof(double);  // the hardware follows longer streams
  if (&packed == &batches_.items.back() || footprint(packed) > kLongest) return {};
  const Packed& next = *std::next(&packed);
  return {next.l, next.a + footprint(next)};
}

int LeafBatches::leaves() const {
  int count = 0;
  for (const Packed& packed : batches_.items) count += packed.count;
  return count;
}

template <class Visit>
void LeafBatches::for_each_parent(const Packed& packed, Visit visit) const {
  for (int first = 0, last = 1; last <= lanes_; ++last) {
    if (last < lanes_ && packed.parent[last] == packed.parent[first]) continue;
    visit(parents_.sums(packed.parent[first]), first, last);
    first = last;
  }
}

void LeafBatches::factorize(int wave, std::span<const double> d, Sweep& sweep) {
  for (const Packed& packed : batches_[wave]) {
    packer_.gather(d.data(), packed.column_offset, packed.n, gathered_.data());
    unsigned broken =
        kernels_.factorize(packed, gathered_.data(), !packed.starts_run, of_parents_.data(),
                           work_.data(), next_to_factorize(packed));
    for (; broken != 0; broken &= broken - 1) {
      sweep.note_breakdown(tree_.node(packed.leaf[std::countr_zero(broken)]));
    }
    if (!packed.ends_run) continue;
    for_each_parent(packed, [&](const ParentSums& sums, int first, int last) {
      for (int row = 0; row < packed.p; ++row) {
        kernels_.add_lanes(of_parents_.data() + triangle(row) * lanes_, row + 1, first, last,
                           &sums.h(row, 0), sums.h.stride);
      }
    });
  }
}

void LeafBatches::solve_up(int wave, std::span<const double> b) {
  double* g = of_parents_.data();
  for (const Packed& packed : batches_[wave]) {
    if (packed.starts_run) std::fill_n(g, packed.p * lanes_, 0.0);
    packer_.gather(b.data(), packed.row_offset, packed.m, gathered_.data());
    kernels_.solve_up(packed, gathered_.data(), g, next_to_solve(packed));
    if (!packed.ends_run) continue;
    for_each_parent(packed, [&](const ParentSums& sums, int first, int last) {
      kernels_.add_lanes(g, packed.p, first, last, sums.g, 1);
    });
  }
}

void LeafBatches::solve_down(int wave, std::span<const double> b, std::span<double> dy) {
  double* x = of_parents_.data();
  for (const Packed& packed : batches_[wave]) {
    for (int lane = 0; packed.starts_run && lane < lanes_; ++lane) {
      const double* of_parent = parents_.sums(packed.parent[lane]).g;
      for (int j = 0; j < packed.p; ++j) x[j * lanes_ + lane] = of_parent[j];
    }
    packer_.gather(b.data(), packed.row_offset, packed.m, gathered_.data());
    kernels_.solve_down(packed, x, gathered_.data(), next_to_solve(packed));
    packer_.scatter_rows(packed, gathered_.data(), dy.data());
  }
}

}  // namespace bqbench::simd
