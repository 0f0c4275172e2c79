#include "generators/structure/labels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "generators/text/words.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench::structure {
namespace {

/// Answers in constant time whether one node is above another.
class Ancestry {
 public:
  explicit Ancestry(const std::vector<int>& parent)
      : parent_(parent), first_(parent.size()), size_(parent.size(), 1) {
    for (std::size_t node = parent.size(); node-- > 1;) size_[parent[node]] += size_[node];
    std::vector<int> next(parent.size(), 1);  // in a depth-first numbering
    for (std::size_t node = 1; node < parent.size(); ++node) {
      first_[node] = std::exchange(next[parent[node]], next[parent[node]] + size_[node]);
      next[node] = first_[node] + 1;
    }
  }

  [[nodiscard]] bool holds(int above, int node) const {
    return first_[above] <= first_[node] && first_[node] < first_[above] + size_[above];
  }
  [[nodiscard]] int common_ancestor(int one, int other) const {
    while (!holds(one, other)) one = parent_[one];
    return one;
  }

 private:
  const std::vector<int>& parent_;
  std::vector<int> first_;
  std::vector<int> size_;
};

/// The deepest node that lies on one path with each node that it has met.
struct Meeting {
  int node = 0;
  bool forked = false;

  void meet(int other, const Ancestry& ancestry) {
    if (other < 0 || ancestry.holds(other, node)) return;
    if (!ancestry.holds(node, other)) {
      *this = {ancestry.common_ancestor(node, other), true};
    } else if (!forked) {
      node = other;
    }
  }
};

std::vector<int> checked_labels(std::vector<int> labels, const char* name, int count, int nodes) {
  if (labels.empty()) labels.resize(count, -1);
  if (std::ssize(labels) != count) {
    throw InputError(fmt::format("{} has {} entries, but needs {}", name, labels.size(), count));
  }
  for (int at = 0; at < count; ++at) {
    if (labels[at] >= -1 && labels[at] < nodes) continue;
    throw InputError(
        fmt::format("{}[{}] is {}, but the tree has {} nodes", name, at, labels[at], nodes));
  }
  return labels;
}

void fill_open(std::vector<int>& labels, const std::vector<Meeting>& meetings) {
  for (std::size_t at = 0; at < labels.size(); ++at) {
    if (labels[at] < 0) labels[at] = meetings[at].node;
  }
}

}  // namespace

Partition partition_by(const PlainLp& lp, const TreeLabels& labels) {
  const std::vector<int> no_sizes(labels.parent.size());
  TreeShape{labels.parent, no_sizes, no_sizes}.validate();
  const auto nodes = static_cast<int>(labels.parent.size());
  const Ancestry ancestry(labels.parent);
  std::vector<int> rows = checked_labels(labels.row_node, "row_node", lp.rows(), nodes);
  std::vector<int> columns = checked_labels(labels.column_node, "column_node", lp.columns(), nodes);
  const auto for_each_entry = [&](auto visit) {
    for (int j = 0; j < lp.columns(); ++j) {
      for (int p = lp.pattern.column_start[j]; p < lp.pattern.column_start[j + 1]; ++p) {
        if (lp.values[p] != 0) visit(lp.pattern.row_index[p], j);
      }
    }
  };

  std::vector<Meeting> meetings(columns.size());
  for_each_entry([&](int i, int j) { meetings[j].meet(rows[i], ancestry); });
  fill_open(columns, meetings);
  meetings.assign(rows.size(), {});
  for_each_entry([&](int i, int j) { meetings[i].meet(columns[j], ancestry); });
  fill_open(rows, meetings);

  std::optional<std::pair<int, int>> crossing;
  for_each_entry([&](int i, int j) {
    if (ancestry.holds(rows[i], columns[j]) || ancestry.holds(columns[j], rows[i])) return;
    if (!crossing || i < crossing->first) crossing = {i, j};
  });
  if (crossing) {
    const auto [i, j] = *crossing;
    throw InputError(fmt::format(
        "row {} of node {} has an entry in column {} of node {}, which is on another branch",
        quote(lp.row_name(i)), rows[i], quote(lp.column_name(j)), columns[j]));
  }
  return {labels.parent, Lists<int>::grouped(nodes, [&](auto add) {
            for (int i = 0; i < lp.rows(); ++i) add(rows[i], i);
            for (int j = 0; j < lp.columns(); ++j) add(columns[j], lp.rows() + j);
          })};
}

}  // namespace bqbench::structure
