#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "solvers/backends/qr/kernels.hpp"
#include "solvers/backends/simd/arena.hpp"
#include "solvers/model/tree.hpp"

namespace bqbench::qr {

/// Adjacent siblings [first, last), whose X enter their parent's R_H in one QR.
struct Panel {
  int first = 0;
  int last = 0;
  Reflectors q;
};

struct NodeFactors {
  Rows r_h;        ///< empty in a leaf; in a shared node this rank's part until the team merges
  Rows r_s;        ///< only on the owner
  Reflectors q_s;  ///< a leaf's is never used again, so all leaves write to the same place
  double* h = nullptr;  ///< during a solve, one entry for each row of `r_h`
};

struct WaveFactors {
  std::vector<NodeFactors> nodes;
  std::vector<Panel> panels;
  std::vector<std::vector<Reflectors>> merges;  ///< by step of the team's reduction, then by node
  std::span<double> triangles;  ///< room for each R_H of a shared wave, as a message
  std::span<double> h;          ///< of all nodes, as one message
  std::span<double> merged_e;   ///< by step, the part of e that a merge leaves
  simd::Arena memory;
};

/// Room for the factors of one rank's nodes. It points into itself, so it cannot be copied.
class Storage {
 public:
  explicit Storage(const Tree& tree);
  Storage(const Storage&) = delete;
  Storage& operator=(const Storage&) = delete;

  WaveFactors& wave(const Wave& wave) { return waves_[&wave - tree_.waves().data()]; }
  NodeFactors& node(int index) { return *nodes_[index]; }

  /// Scratch for one node's W, for one panel's X, for a vector's part beside W's zero triangle, and
  /// for the kernels.
  double* w() { return w_; }
  double* x() { return x_; }
  double* top() { return top_; }
  double* work() { return work_; }

 private:
  WaveFactors lay_out(const Wave& wave);

  const Tree& tree_;
  std::vector<WaveFactors> waves_;
  std::vector<NodeFactors*> nodes_;
  simd::Arena scratch_;
  double* w_ = nullptr;
  double* x_ = nullptr;
  double* top_ = nullptr;
  double* work_ = nullptr;
  double* leaf_reflectors_ = nullptr;
};

}  // namespace bqbench::qr
