#pragma once

#include <vector>

#include "solvers/ipm/form/standard_form.hpp"
#include "solvers/ipm/kernels/chunk_product.hpp"

namespace bqbench::ipm {

/// The standard form in chunks, as
///
///     minimize constant + c^T x  subject to  A x = b,  sign x + s = value,  s >= 0
///
/// and x >= 0 in the columns that are not free. It points into itself.
class LaidOutLp {
 public:
  /// `problem` is the form's. `form` and `chunks` must outlive this object. Collective.
  LaidOutLp(const Problem& problem, const StandardForm& form, std::span<const Chunk> chunks);

  [[nodiscard]] const Communicator& comm() const { return layout.tree().comm(); }
  [[nodiscard]] std::size_t chunks() const { return shape_of_.size(); }
  [[nodiscard]] const ChunkShape& shape(std::size_t chunk) const {
    return shapes_[shape_of_[chunk]];
  }
  [[nodiscard]] std::size_t first_row(std::size_t chunk) const {
    return layout.start(chunk, Axis::rows);
  }
  [[nodiscard]] std::size_t first_column(std::size_t chunk) const {
    return layout.start(chunk, Axis::columns);
  }
  [[nodiscard]] std::size_t first_bound(std::size_t chunk) const { return bound_start_[chunk]; }

  const Kernels& kernels;
  Layout layout;
  ChunkProduct a;
  double constant;
  std::vector<double> b;
  std::vector<double> c;
  std::vector<double> values;  ///< of the bounds

 private:
  std::vector<ChunkShape> shapes_;
  std::vector<std::size_t> shape_of_;
  std::vector<std::size_t> bound_start_{0};
};

/// Calls `visit(k, weight, share)` for the segments' entries.
template <class Visit>
void for_each_in(std::span<const Segment> segments, Visit visit) {
  for (const Segment& segment : segments) {
    for (std::size_t k = 0; k < segment.last - segment.first; ++k) {
      visit(segment.first + k, segment.weight[k % kMostLanes], segment.share[k % kMostLanes]);
    }
  }
}

}  // namespace bqbench::ipm
