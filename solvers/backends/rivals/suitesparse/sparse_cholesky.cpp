#include "solvers/backends/rivals/suitesparse/sparse_cholesky.hpp"

#include <algorithm>
#include <limits>

#include "solvers/model/errors.hpp"

namespace bqbench {

void SparseCholesky::analyze(std::size_t order, std::span<int> given, bool given_alone) {
  for (std::size_t i = 0; i < order; ++i) list(i, i);
  if (row_.size() > std::numeric_limits<int>::max()) {
    throw InputError("the matrix is too large for CHOLMOD's 32-bit indices");
  }
  const int n = static_cast<int>(order);
  std::vector<double> zeros(row_.size());
  cholmod_common& common = session_.common();
  common.quick_return_if_not_posdef = 1;
  common.final_ll = 1;  // LDL^T would pass over a negative pivot
  common.grow2 = 0;     // the factor is never updated, so needs no spare room
  session_.set_matrix(n, n, Stored::upper, row_, column_, zeros);
  std::vector<int> orderings;
  if (!given.empty()) orderings.push_back(CHOLMOD_GIVEN);
  if (given.empty() || !given_alone)
    orderings.insert(orderings.end(), {CHOLMOD_AMD, CHOLMOD_METIS});
  ordering_ = session_.analyze(orderings, given);

  const bool supernodal = session_.factor().is_super != 0;
  order_ = session_.renumber(row_, column_);
  session_.set_matrix(n, n, supernodal ? Stored::lower : Stored::upper, row_, column_, zeros);
  common.supernodal = supernodal ? CHOLMOD_SUPERNODAL : CHOLMOD_SIMPLICIAL;
  session_.analyze_in_order();

  values_ = session_.values();
  const std::span<const int> starts = session_.column_starts();
  const auto* rows = static_cast<const int*>(session_.matrix().i);
  slot_.resize(row_.size());
  for (std::size_t e = 0; e < row_.size(); ++e) {
    const auto [low, high] = std::minmax(row_[e], column_[e]);
    const int j = supernodal ? low : high;
    slot_[e] = static_cast<int>(
        std::lower_bound(rows + starts[j], rows + starts[j + 1], supernodal ? high : low) - rows);
  }
  row_ = std::vector<int>();
  column_ = std::vector<int>();
}

void SparseCholesky::clear() {
  std::ranges::fill(values_, 0.0);
  next_slot_ = slot_.data();
}

std::optional<int> SparseCholesky::factorize(std::span<const double> diagonal) {
  next_slot_ = slot_.data() + (slot_.size() - order_.size());
  for (const double entry : diagonal) add(entry);
  if (session_.factorize()) return std::nullopt;
  return order_[session_.factor().minor];
}

void SparseCholesky::solve(std::span<double> vectors) {
  const std::size_t n = order_.size();
  permuted_.resize(vectors.size());
  for (std::size_t first = 0; first < vectors.size(); first += n) {
    for (std::size_t k = 0; k < n; ++k) permuted_[first + k] = vectors[first + order_[k]];
  }
  const std::span<const double> solution = session_.solve(permuted_);
  for (std::size_t first = 0; first < vectors.size(); first += n) {
    for (std::size_t k = 0; k < n; ++k) vectors[first + order_[k]] = solution[first + k];
  }
}

std::string SparseCholesky::settings() const {
  return ordering_ + " ordering, " + session_.method();
}

}  // namespace bqbench
