#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "solvers/backends/qr/kernels.hpp"
#include "solvers/linalg/arena.hpp"
#include "solvers/linalg/tiles/packer.hpp"

namespace bqbench::qr {

/// Siblings whose X enter their parent's R_H in one QR. The root has one with no parent.
struct Panel {
  int parent = -1;
  Reflectors q;
  double* u = nullptr;  ///< the siblings' parts of a solve, laid out as a tail of q
};

/// Where rows of X lie: in which of the wave's panels, and from which vector of its tails on.
struct Slot {
  int panel = 0;
  int first = 0;
};

struct BatchFactors : simd::LeafBatch {
  using LeafBatch::LeafBatch;

  /// Siblings keep their lanes, and share the first slot. Other leaves are placed one by one.
  [[nodiscard]] bool siblings() const { return parent.front() == parent.back(); }

  simd::PerLane<Slot> slots{};
};

/// Of a node that is in no batch. Each R is kept as L = R^T.
struct NodeFactors {
  const Node* node = nullptr;
  MatrixView l_h;  ///< empty in a leaf; in a shared node this rank's part until the team merges
  double* h = nullptr;  ///< during a solve, one entry for each row of `l_h`
  MatrixView l_s;       ///< this and the rest only on the owner
  Reflectors q_s;       ///< a leaf's is never used again, so all leaves write to the same place
  Slot slot;
};

/// The batches and then the singles fill the panels in order.
struct WaveFactors {
  std::vector<BatchFactors> batches;
  std::vector<NodeFactors> singles;
  std::vector<Panel> panels;
  std::vector<std::vector<Panel>> merges;  ///< by step of the team's reduction, then by node
  std::span<double> message;               ///< room for each R_H of a shared wave
  std::span<double> h;                     ///< of all singles, as one message
};

/// Room for the factors of one rank's nodes. It points into itself, so it cannot be copied.
class Storage {
 public:
  Storage(const Tree& tree, std::span<const simd::WavePlan> plans, const simd::Target& target);
  Storage(const Storage&) = delete;
  Storage& operator=(const Storage&) = delete;

  WaveFactors& wave(const Wave& wave) { return waves_[&wave - tree_.waves().data()]; }
  /// Of the node with this index in the tree, which must have children.
  NodeFactors& parent(int index) { return *singles_[index]; }

  /// Aligned scratch: for any one of the matrices A, T^T and R_H of a single or batch; for the
  /// reflectors' weights in a batch; and for any vector of a single or batch.
  double* matrix() { return matrix_; }
  double* weights() { return weights_; }
  double* vector() { return vector_; }

 private:
  class Cursor;

  [[nodiscard]] int vectors_for(int rows) const { return (rows + lanes_ - 1) / lanes_; }
  WaveFactors assign_slots(const Wave& wave, const simd::WavePlan& plan) const;
  void lay_out_scratch(Cursor& cursor);
  void lay_out(const Wave& wave, Cursor& cursor);

  const Tree& tree_;
  int lanes_;
  int deepest_panel_;
  std::vector<WaveFactors> waves_;
  std::vector<NodeFactors*> singles_;  // by index in the tree
  simd::Arena memory_;
  double* matrix_ = nullptr;
  double* weights_ = nullptr;
  double* vector_ = nullptr;
};

}  // namespace bqbench::qr
