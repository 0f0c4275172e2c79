#include "solvers/backends/sparse/analysis/panels.hpp"

#include <algorithm>
#include <iterator>
#include <span>
#include <utility>

namespace bqbench::sparse {
namespace {

/// The columns [first, last), which all have the rows `below`, beside those among themselves.
struct Supernode {
  int first = 0;
  int last = 0;
  std::vector<int> below;

  [[nodiscard]] double entries() const {
    const double width = last - first;
    return width * ((width + 1) / 2 + static_cast<double>(below.size()));
  }
};

/// Finds the rows of one column after another.
class RowCollector {
 public:
  RowCollector(const Numbering& unknowns, const Terms& terms)
      : unknowns_(unknowns), terms_(terms), seen_in_(unknowns.size, -1) {}

  /// Starts column k. If it `inherits`, the rows of the column before count as seen.
  void start(int k, bool inherits) {
    column_ = k;
    if (!inherits) mark_ = k;
    found_.clear();
  }

  void add(int position) {
    if (position > column_ && std::exchange(seen_in_[position], mark_) != mark_) {
      found_.push_back(position);
    }
  }

  /// A simple column's later rows get its pattern as fill from its first, if that is a pivot.
  void add_terms() {
    for (const auto* terms : {&terms_.hessian, &terms_.coupled, &terms_.link}) {
      for (const Term& term : (*terms)[column_]) add(term.position);
    }
    const Lists<Term>& simple = terms_.simple;
    for (const Terms::Product& product : terms_.products[column_]) {
      if (column_ < unknowns_.pivots && product.first > simple.start[product.column]) continue;
      for (int i = product.first; i < product.last; ++i) add(simple.items[i].position);
    }
  }

  [[nodiscard]] bool full() const { return column_ + 1 + std::ssize(found_) == unknowns_.size; }

  const std::vector<int>& sorted() {
    if (!std::ranges::is_sorted(found_)) std::ranges::sort(found_);
    return found_;
  }

 private:
  const Numbering& unknowns_;
  const Terms& terms_;
  std::vector<int> seen_in_;
  std::vector<int> found_;
  int column_ = 0;
  int mark_ = 0;
};

/// The exact pattern of L. A column that adds no row to the one before joins its supernode.
std::vector<Supernode> factor_pattern(const Numbering& unknowns, const Terms& terms) {
  std::vector<Supernode> nodes;
  std::vector<int> first_child(unknowns.size, -1);
  std::vector<int> next_sibling(unknowns.pivots, -1);
  RowCollector rows(unknowns, terms);
  for (int k = 0; k < unknowns.pivots; ++k) {
    const std::span<const int> before = k == 0 ? std::span<const int>() : nodes.back().below;
    const bool inherits = !before.empty() && before.front() == k;
    if (!before.empty() && !inherits) {
      const auto child = static_cast<int>(nodes.size()) - 1;
      next_sibling[child] = std::exchange(first_child[before.front()], child);
    }
    rows.start(k, inherits);
    rows.add_terms();
    for (int child = first_child[k]; child >= 0; child = next_sibling[child]) {
      for (const int position : nodes[child].below) rows.add(position);
    }
    const std::vector<int>& more = rows.sorted();
    if (inherits && more.empty()) {
      nodes.back().below.erase(nodes.back().below.begin());
      ++nodes.back().last;
      continue;
    }
    const std::span<const int> inherited = inherits ? before.subspan(1) : before.first(0);
    std::vector<int> below(inherited.size() + more.size());
    std::ranges::merge(inherited, more, below.begin());
    nodes.push_back({k, k + 1, std::move(below)});
  }
  return nodes;
}

/// Lets a supernode take in those before it whose rows it has, while at most a share `padding` of
/// its entries are zeros. That causes no more fill. Columns before `alone` stay as they are.
std::vector<Supernode> amalgamated(std::vector<Supernode> nodes, double padding, int alone) {
  std::vector<Supernode> merged;
  double nonzeros = 0;
  for (std::size_t k = nodes.size(); k-- > 0;) {
    Supernode& node = nodes[k];
    if (!merged.empty() && node.first >= alone) {
      Supernode& top = merged.back();
      const double width = node.last - node.first;
      const double height = top.last - top.first + static_cast<double>(top.below.size());
      const double added = width * ((width + 1) / 2 + height);
      const std::span outside(std::ranges::lower_bound(node.below, top.last), node.below.end());
      // Zeros that only start another panel would buy nothing.
      const bool overflows = (top.last - top.first) % kWidestPanel == 0 && node.entries() < added;
      // A large supernode must not spend its allowance on tiny neighbours.
      if (!overflows && nonzeros + node.entries() >= (1 - padding) * (top.entries() + added) &&
          node.entries() >= (1 - 2 * padding) * added &&
          std::ranges::includes(top.below, outside)) {
        top.first = node.first;
        nonzeros += node.entries();
        continue;
      }
    }
    nonzeros = node.entries();
    merged.push_back(std::move(node));
  }
  std::ranges::reverse(merged);
  return merged;
}

/// The links pass no fill on, so each takes it straight from the roots of the elimination tree.
std::vector<Supernode> schur_pattern(const Numbering& unknowns, const Terms& terms,
                                     const std::vector<Supernode>& factor) {
  const auto tails = Lists<std::span<const int>>::grouped(unknowns.links(), [&](auto add) {
    for (std::size_t k = factor.size(); k-- > 0;) {
      const std::span below = factor[k].below;
      if (below.empty() || below.front() < unknowns.pivots) continue;
      for (std::size_t i = 0; i < below.size(); ++i)
        add(below[i] - unknowns.pivots, below.subspan(i));
    }
  });
  std::vector<Supernode> columns;
  RowCollector rows(unknowns, terms);
  for (int k = unknowns.pivots; k < unknowns.size; ++k) {
    rows.start(k, false);
    if (k < unknowns.own) rows.add_terms();
    for (const std::span<const int> tail : tails[k - unknowns.pivots]) {
      if (rows.full()) break;
      for (const int position : tail) rows.add(position);
    }
    columns.push_back({k, k + 1, rows.sorted()});
  }
  return columns;
}

/// Cuts supernodes into panels, which share their lists of rows. Returns their entries.
std::ptrdiff_t append_panels(Panels& panels, const std::vector<Supernode>& nodes) {
  std::ptrdiff_t start = 0;
  for (const Supernode& node : nodes) {
    std::vector<int>& position = panels.position;
    const std::size_t height = node.last - node.first + node.below.size();
    if (position.size() + height > std::numeric_limits<int>::max()) throw std::bad_alloc();
    const auto rows = static_cast<int>(position.size());
    for (int k = node.first; k < node.last; ++k) position.push_back(k);
    position.insert(position.end(), node.below.begin(), node.below.end());
    for (int c = 0; c < node.last - node.first; c += kWidestPanel) {
      panels.all.push_back({node.first + c, std::min(kWidestPanel, node.last - node.first - c),
                            static_cast<int>(height) - c, rows + c, start});
      start = panels.all.back().end();
    }
  }
  return start;
}

Lists<Update> list_updates(const Panels& panels) {
  std::vector<int> panel_of;
  for (int p = 0; p < std::ssize(panels.all); ++p) {
    panel_of.insert(panel_of.end(), panels.all[p].width, p);
  }
  return Lists<Update>::grouped(static_cast<int>(panels.all.size()), [&](auto add) {
    for (int source = 0; source < panels.first_schur; ++source) {
      const Panel& panel = panels.all[source];
      const int* rows = panels.position.data() + panel.rows;
      for (int first = panel.width, last = first; first < panel.height; first = last) {
        while (last < panel.height && panel_of[rows[last]] == panel_of[rows[first]]) ++last;
        add(panel_of[rows[first]], Update{source, first, last});
      }
    }
  });
}

}  // namespace

Panels::Panels(const Numbering& unknowns, const Terms& terms) {
  constexpr double kPadding = 0.15;
  const std::vector<Supernode> own = amalgamated(factor_pattern(unknowns, terms), kPadding, 0);
  held_entries = factor_entries = append_panels(*this, own);
  first_schur = static_cast<int>(all.size());
  schur_entries =
      append_panels(*this, amalgamated(schur_pattern(unknowns, terms, own), 0, unknowns.own));
  updates = list_updates(*this);
}

}  // namespace bqbench::sparse
