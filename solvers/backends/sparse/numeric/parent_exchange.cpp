#include "solvers/backends/sparse/numeric/parent_exchange.hpp"

#include <algorithm>
#include <utility>

namespace bqbench::sparse {

// In stretches, so that each lane finds in the cache what the one before has touched.
void ParentExchange::give(const Group& group, const Batch& batch, double* terms,
                          Places Route::*places, NodeArray& sums) {
  if (batch.front->tenders) return give_tenders(group, batch, terms, places, sums);
  constexpr std::size_t kStretch = 256;
  const std::size_t width = group.kernels.lanes;
  for (std::size_t first = 0, most = 1; first < most; first += kStretch) {
    for (std::size_t lane = 0; lane < width; ++lane) {
      const Occupant& occupant = group.occupant(batch, lane);
      if (!occupant.counts) continue;  // what follows in this lane never counts
      double* sum = sums.of(occupant.parent);
      const Places& to = occupant.route->*places;
      most = std::max(most, occupant.due(to));
      for (std::size_t i = first, last = std::min(first + kStretch, occupant.due(to)); i < last;
           ++i) {
        sum[to.index[i]] += std::exchange(terms[i * width + lane], 0.0);
      }
    }
  }
}

void ParentExchange::give_tenders(const Group& group, const Batch& batch, double* terms,
                                  Places Route::*places, NodeArray& sums) {
  const Tenders& tenders = *batch.front->tenders;
  const std::size_t width = group.kernels.lanes;
  for (std::size_t lane = 0; lane < width; ++lane) {
    const Occupant& occupant = group.occupant(batch, lane);
    if (!occupant.counts || !occupant.ends_run) continue;
    const Places& to = occupant.route->*places;
    by_tender_.resize(to.terms);
    for (std::size_t i = 0; i < to.terms; ++i) {
      by_tender_[i] = std::exchange(terms[i * width + lane], 0.0);
    }
    if (places == &Route::schur) {
      tenders.transform_schur(by_tender_, by_column_, scratch_);
    } else {
      tenders.multiply_transposed(by_tender_, by_column_);
    }
    double* sum = sums.of(occupant.parent);
    for (std::size_t i = 0; i < by_column_.size(); ++i) sum[to.index[i]] += by_column_[i];
  }
}

void ParentExchange::fetch(const Group& group, const Batch& batch, NodeArray& coupled,
                           double* links) {
  const std::size_t width = group.kernels.lanes;
  for (std::size_t lane = 0; lane < width; ++lane) {
    const Occupant& occupant = group.occupant(batch, lane);
    if (occupant.parent < 0) continue;
    const double* dx = coupled.of(occupant.parent);
    const Places& from = occupant.route->links;
    if (!batch.front->tenders) {
      for (std::size_t i = 0, due = occupant.due(from); i < due; ++i) {
        links[i * width + lane] = dx[from.index[i]];
      }
    } else if (occupant.ends_run) {
      by_column_.clear();
      for (const int index : from.index) by_column_.push_back(dx[index]);
      batch.front->tenders->multiply(by_column_, by_tender_);
      for (std::size_t i = 0; i < from.terms; ++i) links[i * width + lane] = by_tender_[i];
    }
  }
}

}  // namespace bqbench::sparse
