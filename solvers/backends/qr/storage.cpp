#include "solvers/backends/qr/storage.hpp"

#include <algorithm>
#include <utility>

namespace bqbench::qr {
namespace {

/// A panel of this many numbers stays in the first-level cache while it is factorized.
constexpr std::size_t kPanelSize = 3072;

/// Collects requests for memory, and then serves them in order from one zeroed array.
class Requests {
 public:
  void add(double*& place, std::size_t size) {
    requests_.emplace_back(&place, size_);
    size_ += size;
  }

  simd::Arena allocate() {
    simd::Arena memory(size_);
    for (const auto& [place, offset] : requests_) *place = memory.data() + offset;
    return memory;
  }

 private:
  std::vector<std::pair<double**, std::size_t>> requests_;
  std::size_t size_ = 0;
};

/// Only the owner has panels. The root makes one with no columns.
std::vector<Panel> panels_of(const Tree& tree, const Wave& wave) {
  std::vector<Panel> panels;
  for (int i = wave.first; i < wave.last; ++i) {
    const Node& node = tree.node(i);
    if (!node.owned) break;
    const int columns = node.t.columns();
    if (i == wave.first || tree.node(i - 1).parent != node.parent ||
        (panels.back().q.rows + node.rows()) * padded(std::max(1, columns)) > kPanelSize) {
      panels.push_back({i, i, {nullptr, 0, columns}});
    }
    ++panels.back().last;
    panels.back().q.rows += node.rows();
  }
  return panels;
}

}  // namespace

Storage::Storage(const Tree& tree) : tree_(tree) {
  std::size_t w_size = 0;
  std::size_t x_size = kPanelSize;
  std::size_t reflector_size = 0;
  int longest = kPanelSize;
  for (const Node& node : tree.nodes()) {
    const int m = node.rows();
    const int n = node.columns();
    w_size = std::max(w_size, n * padded(m));
    x_size = std::max({x_size, m * padded(node.t.columns()), node.leaf ? 0 : n * padded(n)});
    reflector_size = std::max(reflector_size, Reflectors{nullptr, n, m}.size());
    longest = std::max({longest, m, n});
  }
  Requests requests;
  requests.add(w_, w_size);
  requests.add(x_, x_size);
  requests.add(leaf_reflectors_, reflector_size);
  requests.add(top_, padded(longest));
  requests.add(work_, 2 * padded(longest));
  scratch_ = requests.allocate();

  waves_.reserve(tree.waves().size());
  for (const Wave& wave : tree.waves()) {
    for (NodeFactors& node : waves_.emplace_back(lay_out(wave)).nodes) nodes_.push_back(&node);
  }
}

WaveFactors Storage::lay_out(const Wave& wave) {
  const std::span<const Node> nodes = tree_.nodes(wave);
  WaveFactors made;
  made.nodes.resize(nodes.size());
  made.panels = panels_of(tree_, wave);
  made.merges.resize(Team(tree_.comm(), wave.holders).merges());

  Requests requests;
  std::size_t triangles_size = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const int n = nodes[i].leaf ? 0 : nodes[i].columns();
    made.nodes[i].r_h = {nullptr, n, n};
    requests.add(made.nodes[i].r_h.data, made.nodes[i].r_h.size());
    if (wave.shared()) triangles_size += static_cast<std::size_t>(n) * (n + 1) / 2;
    for (auto& merge : made.merges) merge.push_back({nullptr, n, n});
  }
  for (auto& merge : made.merges) {
    for (Reflectors& q : merge) requests.add(q.data, q.size());
  }
  for (std::size_t i = 0; i < nodes.size() && nodes[i].owned; ++i) {
    NodeFactors& factors = made.nodes[i];
    factors.r_s = {nullptr, nodes[i].rows(), nodes[i].rows()};
    factors.q_s = {leaf_reflectors_, nodes[i].columns(), nodes[i].rows()};
    requests.add(factors.r_s.data, factors.r_s.size());
    if (!nodes[i].leaf) requests.add(factors.q_s.data, factors.q_s.size());
  }
  for (Panel& panel : made.panels) requests.add(panel.q.data, panel.q.size());
  std::size_t h_size = 0;
  for (NodeFactors& factors : made.nodes) {
    requests.add(factors.h, factors.r_h.rows);
    h_size += factors.r_h.rows;
  }
  double* merged_e = nullptr;
  requests.add(merged_e, made.merges.size() * h_size);
  double* triangles = nullptr;
  requests.add(triangles, triangles_size);
  made.memory = requests.allocate();
  made.merged_e = {merged_e, made.merges.size() * h_size};
  made.triangles = {triangles, triangles_size};
  made.h = {made.nodes.front().h, h_size};
  return made;
}

}  // namespace bqbench::qr
