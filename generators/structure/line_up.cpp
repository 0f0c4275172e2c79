#include "generators/structure/line_up.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "generators/structure/looks.hpp"
#include "generators/structure/stencil.hpp"

namespace bqbench::structure {
namespace {

/// In which order a node's lines are held against the stencil.
enum class Order {
  given,  // piece by piece, as the search left them
  file,
  looks,  // by what surrounds each, for a file whose scenarios differ in order
};

class StageLineUp {
 public:
  StageLineUp(const PlainLp& lp, Layout& layout, int depth)
      : lp_(lp), layout_(layout), depth_(depth), nodes_(layout.stages[depth]) {}

  void run() {
    std::optional<Fit> best;
    for (const Order order : {Order::given, Order::file, Order::looks}) {
      if (!reorder(order)) continue;
      Fit fit = fit_nodes();
      // Where no order makes a common pattern, the last at least puts like lines at like places.
      if (!best || fit.flaws() < best->flaws() || 2 * best->misfits > nodes_.size()) {
        best = std::move(fit);
      }
      if (best->misfits == 0 && best->tight) break;
    }
    if (best) commit(*best);
  }

 private:
  struct Fit {
    std::vector<Key> keys;
    std::vector<char> conforms;                            // for each of `nodes_`
    std::array<std::vector<std::vector<int>>, 2> members;  // likewise, and padded if it does
    std::array<int, 2> extents = {};
    std::size_t misfits = 0;
    bool tight = true;  // the union is little more than one node's pattern

    [[nodiscard]] std::pair<std::size_t, std::size_t> flaws() const {
      return {misfits, keys.size()};
    }
  };

  /// False if that is the order already tried.
  bool reorder(Order order) {
    bool changed = order != Order::file;
    for (const int node : nodes_) {
      if (order == Order::looks) sort_by_looks(lp_, layout_, node);
      if (order != Order::file) continue;
      for (Lines& lines : layout_.lines) {
        if (std::ranges::is_sorted(lines.members[node])) continue;
        std::ranges::sort(lines.members[node]);
        changed = true;
      }
    }
    return changed;
  }

  [[nodiscard]] bool parent_conforms(int node) const {
    return layout_.conforms[layout_.parent[node]] != 0;
  }

  /// The median in size, of the nodes that can conform.
  [[nodiscard]] int pick_model() const {
    std::vector<std::pair<int, int>> sized;
    for (const int node : nodes_) {
      if (parent_conforms(node)) sized.emplace_back(layout_.entries.length(node), node);
    }
    if (sized.empty()) return nodes_.front();
    const auto middle = sized.begin() + std::ssize(sized) / 2;
    std::ranges::nth_element(sized, middle);
    return middle->second;
  }

  Fit fit_nodes() {
    const int model = pick_model();
    Stencil stencil(layout_, model);
    Fit fit;
    for (const int node : nodes_) {
      const bool hopeless = fit.misfits > 32 && 8 * fit.misfits > 7 * fit.conforms.size();
      const bool conforms = !hopeless && parent_conforms(node) && stencil.fit(node);
      fit.conforms.push_back(conforms ? 1 : 0);
      fit.misfits += conforms ? 0 : 1;
    }
    fit.keys = stencil.sorted_keys();
    fit.tight = static_cast<double>(fit.keys.size()) <= 1.2 * layout_.entries.length(model);
    for (const int axis : {kRows, kColumns}) {
      const Lines& lines = layout_.lines[axis];
      fit.extents[axis] = stencil.extent(axis);
      for (std::size_t at = 0; at < nodes_.size(); ++at) {
        std::vector<int>& members = fit.members[axis].emplace_back(lines.members[nodes_[at]]);
        if (fit.conforms[at] == 0) continue;
        members.assign(stencil.extent(axis), kPadding);
        for (const int line : lines.members[nodes_[at]]) members[lines.slot[line]] = line;
      }
    }
    return fit;
  }

  /// A few misfits stand past the stencil's slots, where they do not hinder its presolve.
  void commit(Fit& fit) {
    layout_.stencils[depth_] = std::move(fit.keys);
    for (std::size_t at = 0; at < nodes_.size(); ++at) {
      layout_.conforms[nodes_[at]] = fit.conforms[at];
      for (const int axis : {kRows, kColumns}) {
        Lines& lines = layout_.lines[axis];
        std::vector<int>& members = lines.members[nodes_[at]] = std::move(fit.members[axis][at]);
        if (fit.conforms[at] == 0 && 4 * fit.misfits <= nodes_.size()) {
          members.insert(members.begin(), fit.extents[axis], kPadding);
        }
        for (int slot = 0; slot < std::ssize(members); ++slot) {
          if (members[slot] != kPadding) lines.slot[members[slot]] = slot;
        }
      }
    }
  }

  const PlainLp& lp_;
  Layout& layout_;
  int depth_;
  std::span<const int> nodes_;
};

}  // namespace

void line_up(const PlainLp& lp, Layout& layout) {
  layout.conforms.assign(layout.size(), 0);
  layout.stencils.resize(layout.stages.size());
  layout.conforms[0] = 1;
  layout.list_keys(0, layout.stencils[0]);
  std::ranges::sort(layout.stencils[0]);
  for (int depth = 1; depth < layout.stages.size(); ++depth) StageLineUp(lp, layout, depth).run();
}

}  // namespace bqbench::structure
