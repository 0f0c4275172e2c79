#include "solvers/backends/qr/storage.hpp"

#include <algorithm>

#include "solvers/linalg/tiles/layout.hpp"

namespace bqbench::qr {
namespace {

/// A leaf has no R_H, even if ranks share it.
int order_of_h(const Node& node) {
  return node.leaf ? 0 : node.columns();
}

}  // namespace

/// Hands out aligned pieces of an array in order, or only measures them if it has none.
class Storage::Cursor {
 public:
  Cursor(double* base, int lanes) : base_(base), lanes_(lanes) {}

  [[nodiscard]] std::size_t used() const { return used_; }

  double* take(std::size_t count) {
    double* piece = base_ != nullptr ? base_ + used_ : nullptr;
    used_ += (count + lanes_ - 1) / lanes_ * lanes_;
    return piece;
  }

  MatrixView take_factor(int order) {
    double* piece = take(simd::footprint(order, order + 1, lanes_));
    return piece != nullptr ? simd::padded_view(piece, order, order, lanes_) : MatrixView();
  }

  void place(Reflectors& q) {
    q.weights = take(Reflectors::kWeightsPerRow * q.tails.rows);
    q.tails.data = take(static_cast<std::size_t>(q.tails.rows) * q.tails.columns * lanes_);
  }

  void place(Panel& panel) {
    panel.u = take(static_cast<std::size_t>(panel.q.tails.columns) * lanes_);
    place(panel.q);
  }

 private:
  double* base_;
  int lanes_;
  std::size_t used_ = 0;
};

Storage::Storage(const Tree& tree, std::span<const simd::WavePlan> plans,
                 const simd::Target& target)
    : tree_(tree), lanes_(target.lanes), singles_(tree.nodes().size()) {
  // Three strips of a panel are in use at a time, and should fit the first-level cache.
  constexpr int kStripSize = 1024;
  deepest_panel_ = kStripSize / (target.lane.strip * lanes_);
  waves_.reserve(plans.size());
  for (std::size_t i = 0; i < plans.size(); ++i) {
    for (NodeFactors& single :
         waves_.emplace_back(assign_slots(tree.waves()[i], plans[i])).singles) {
      singles_[single.node - tree.nodes().data()] = &single;
    }
  }
  const auto lay_out_all = [&](double* base) {
    Cursor cursor(base, lanes_);
    lay_out_scratch(cursor);
    for (const Wave& wave : tree.waves()) lay_out(wave, cursor);
    return cursor.used();
  };
  memory_ = simd::Arena(lay_out_all(nullptr));
  lay_out_all(memory_.data());
}

WaveFactors Storage::assign_slots(const Wave& wave, const simd::WavePlan& plan) const {
  WaveFactors made;
  const auto next_slot = [&](const Node& node, int vectors) {
    if (made.panels.empty() || made.panels.back().parent != node.parent ||
        made.panels.back().q.tails.columns + vectors > deepest_panel_) {
      made.panels.push_back({node.parent, {{nullptr, node.t.columns(), 0}}});
    }
    int& depth = made.panels.back().q.tails.columns;
    depth += vectors;
    return Slot{static_cast<int>(made.panels.size()) - 1, depth - vectors};
  };
  made.batches.reserve(plan.batches.size());
  for (const std::span<const int> leaves : plan.batches) {
    BatchFactors& batch = made.batches.emplace_back(tree_, leaves);
    for (int lane = 0; lane < (batch.siblings() ? 1 : batch.count); ++lane) {
      batch.slots[lane] =
          next_slot(tree_.node(leaves[lane]), batch.siblings() ? batch.m : vectors_for(batch.m));
    }
  }
  made.merges.resize(Team(tree_.comm(), wave.holders).merges());
  made.singles.reserve(plan.singles.size());
  for (const int index : plan.singles) {
    const Node& node = tree_.node(index);
    NodeFactors& single = made.singles.emplace_back();
    single.node = &node;
    const int order = order_of_h(node);
    for (std::vector<Panel>& merge : made.merges) {
      merge.push_back({index, {{nullptr, order, vectors_for(order)}}});
    }
    if (!node.owned) continue;
    single.q_s.tails = {nullptr, node.rows(), vectors_for(node.columns())};
    single.slot = next_slot(node, vectors_for(node.rows()));
  }
  return made;
}

void Storage::lay_out_scratch(Cursor& cursor) {
  std::size_t matrix = 0;
  std::size_t weights = 0;
  std::size_t vector = 0;
  for (const WaveFactors& wave : waves_) {
    for (const BatchFactors& batch : wave.batches) {
      const std::size_t column = static_cast<std::size_t>(batch.m) * lanes_;
      matrix = std::max(matrix, column * std::max(batch.n, batch.p));
      weights = std::max(weights, column * Reflectors::kWeightsPerRow);
      vector = std::max<std::size_t>(vector, std::max(batch.m, batch.n) * lanes_);
    }
    for (const NodeFactors& single : wave.singles) {
      const int m = single.node->rows();
      const int n = single.node->columns();
      matrix = std::max({matrix, simd::footprint(m, n, lanes_),
                         static_cast<std::size_t>(m) * simd::padded(n, lanes_),
                         simd::footprint(single.node->t.columns(), m, lanes_),
                         single.node->leaf ? 0 : simd::footprint(n, n, lanes_)});
      weights = std::max(weights, m * Reflectors::kWeightsPerRow);
      vector = std::max<std::size_t>(vector, simd::padded(m, lanes_) + simd::padded(n, lanes_));
    }
  }
  matrix_ = cursor.take(matrix);
  weights_ = cursor.take(weights);
  vector_ = cursor.take(vector);
}

void Storage::lay_out(const Wave& wave, Cursor& cursor) {
  WaveFactors& factors = this->wave(wave);
  for (BatchFactors& batch : factors.batches) {
    batch.a = batch.t_transposed = matrix_;
    batch.l = cursor.take(simd::triangle(batch.m) * lanes_);
  }
  std::size_t h_size = 0;
  std::size_t message_size = 0;
  for (NodeFactors& single : factors.singles) {
    const Node& node = *single.node;
    const int order = order_of_h(node);
    single.l_h = cursor.take_factor(order);
    h_size += order;
    if (wave.shared()) message_size += simd::triangle(order);
    if (!node.owned) continue;
    single.l_s = cursor.take_factor(node.rows());
    single.q_s.tails.data = matrix_;
    single.q_s.weights = weights_;
    if (!node.leaf) cursor.place(single.q_s);
  }
  for (Panel& panel : factors.panels) cursor.place(panel);
  for (std::vector<Panel>& merge : factors.merges) {
    for (Panel& panel : merge) cursor.place(panel);
  }
  double* message = cursor.take(message_size);
  double* h = cursor.take(h_size);
  if (h == nullptr) return;
  factors.message = {message, message_size};
  factors.h = {h, h_size};
  for (NodeFactors& single : factors.singles) {
    single.h = h;
    h += single.l_h.rows;
  }
}

}  // namespace bqbench::qr
