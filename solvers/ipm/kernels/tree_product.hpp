#pragma once

#include <span>
#include <vector>

#include "solvers/linalg/arena.hpp"
#include "solvers/model/tree.hpp"

namespace bqbench::ipm {

/// Adjacent nodes of one wave. If they have the same sparse patterns and fill a vector, each lane
/// takes a stretch of them, and one walk over the pattern serves all lanes.
struct NodeGroup {
  struct Entry {
    int row = 0;
    int column = 0;
  };

  std::span<const Node> nodes;
  bool in_lanes = false;
  std::vector<Entry> own = {};      ///< of A, in the order of its values
  std::vector<Entry> linking = {};  ///< of T; a column is an index into `links`
  std::vector<int> links = {};      ///< the parent's columns that T uses
};

/// With a whole vector for each entry.
struct LaneScratch {
  double* rows = nullptr;
  double* columns = nullptr;
  double* links = nullptr;
  double* values = nullptr;
};

enum class Summands { as_they_are, magnitudes };

struct ProductTask {
  const Tree& tree;
  const NodeGroup& group;
  LaneScratch scratch;
  Summands summands;
};

/// The products of `vectors.hpp` with vector instructions, for a tree that is multiplied often.
class TreeProduct {
 public:
  /// `tree` must outlive this object.
  explicit TreeProduct(const Tree& tree);

  /// y = A x, or |A| |x|. Collective.
  void multiply(std::span<const double> x, std::span<double> y,
                Summands summands = Summands::as_they_are);
  /// x = A^T y, or |A|^T |y|. Collective.
  void multiply_transposed(std::span<const double> y, std::span<double> x,
                           Summands summands = Summands::as_they_are);

 private:
  const Tree* tree_;
  std::vector<NodeGroup> groups_;
  LaneScratch scratch_;
  simd::Arena memory_;
};

}  // namespace bqbench::ipm
