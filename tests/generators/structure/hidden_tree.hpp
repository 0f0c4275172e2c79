#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <vector>

#include "generators/plain/entries.hpp"
#include "generators/random/stream.hpp"
#include "generators/structure/structured_lp.hpp"

namespace bqbench {

/// An inventory model on a tree, as one plain LP. A node has, for each product, the columns buy,
/// sell and stock, and the rows balance and demand; one more row limits its storage.
struct HiddenTree {
  enum class Order { by_node, by_kind, shuffled };

  std::vector<int> fanout;
  Order order = Order::by_kind;
  int products = 4;
  bool irregular = false;      ///< a node may have one child more
  bool linking_row = false;    ///< limits the leaves' expected purchases
  bool early_column = false;   ///< of the root, in every leaf's storage row
  bool loose_piece = false;    ///< each leaf has a row and a column that touch nothing else
  double missing_entries = 0;  ///< the share of the leaves' demand rows that lack their `buy`
  double missing_rows = 0;     ///< and of those that are left out
  std::uint64_t seed = 1;
};

class TreeHider {
 public:
  explicit TreeHider(const HiddenTree& design) : design_(design), random_(design.seed, 0, 0) {
    add_node(-1, 1, design.fanout.empty());
    std::size_t parent = 0;
    for (std::size_t stage = 0; stage < design.fanout.size(); ++stage) {
      for (const std::size_t end = chances.size(); parent < end; ++parent) {
        const int children = design.fanout[stage] + (design.irregular ? random_.integer(0, 1) : 0);
        for (int child = 1; child <= children; ++child) {
          add_node(static_cast<int>(parent),
                   chances[parent] * child * 2 / children / (children + 1),
                   stage + 1 == design.fanout.size());
        }
      }
    }
    finish();
  }

  PlainLp lp;
  TreeLabels labels;
  std::vector<double> chances;  ///< by node
  int scenarios = 0;

 private:
  struct Line {
    int node;
    int kind;
    double lower;
    double upper;
    double cost = 0;
  };

  static int add(std::vector<Line>& lines, Line line) {
    lines.push_back(line);
    return static_cast<int>(lines.size()) - 1;
  }

  void add_node(int parent, double chance, bool leaf) {
    const auto node = static_cast<int>(chances.size());
    chances.push_back(chance);
    labels.parent.push_back(parent);
    scenarios += leaf ? 1 : 0;
    const int storage = add(rows_, {node, 0, -HUGE_VAL, 4.0 * design_.products});
    if (node == 0 && design_.linking_row) linking_row_ = add(rows_, {0, -1, -HUGE_VAL, 1});
    if (node == 0 && design_.early_column) early_column_ = add(columns_, {0, -1, 0, 5, 0.01});
    if (leaf && design_.early_column) entries_.push_back({storage, early_column_, -1});
    stocks_.emplace_back();
    for (int product = 0; product < design_.products; ++product) {
      const int buy = add(columns_, {node, 3 * product, 0, 20, chance * (1 + 0.1 * product)});
      const int sell = add(columns_, {node, 3 * product + 1, 0, 30, -chance * 2});
      const int stock = add(columns_, {node, 3 * product + 2, 0, HUGE_VAL, chance * 0.1});
      const int balance = add(rows_, {node, 2 * product + 1, 0, 0});
      entries_.insert(
          entries_.end(),
          {{balance, buy, -1}, {balance, sell, 1}, {balance, stock, 1}, {storage, stock, 1}});
      if (parent >= 0) entries_.push_back({balance, stocks_[parent][product], -random_.unit()});
      stocks_.back().push_back(stock);
      if (leaf && design_.linking_row) entries_.push_back({linking_row_, buy, chance});
      if (leaf && random_.unit() < design_.missing_rows) continue;
      const int demand = add(rows_, {node, 2 * product + 2, -HUGE_VAL, 10 * random_.unit()});
      entries_.push_back({demand, sell, 1});
      if (!leaf || random_.unit() >= design_.missing_entries)
        entries_.push_back({demand, buy, 0.1});
    }
    if (!leaf || !design_.loose_piece) return;
    entries_.push_back({add(rows_, {node, 1000, 1, HUGE_VAL}),
                        add(columns_, {node, 1000, 0, HUGE_VAL, chance}), 1});
  }

  /// Sorts the lines as the design asks, and returns the new place of each.
  std::vector<int> arrange(std::vector<Line>& lines) {
    std::vector<std::pair<double, int>> keyed;
    for (int at = 0; at < std::ssize(lines); ++at) {
      const bool shuffled = design_.order == HiddenTree::Order::shuffled;
      const bool by_kind = design_.order == HiddenTree::Order::by_kind;
      keyed.emplace_back(shuffled ? random_.unit() : by_kind ? lines[at].kind : 0, at);
    }
    std::ranges::sort(keyed);
    std::vector<int> places(lines.size());
    const std::vector<Line> before = lines;
    for (int at = 0; at < std::ssize(lines); ++at) {
      lines[places[keyed[at].second] = at] = before[keyed[at].second];
    }
    return places;
  }

  void finish() {
    const std::vector<int> row_places = arrange(rows_);
    const std::vector<int> column_places = arrange(columns_);
    for (plain::Entry& entry : entries_) {
      entry = {row_places[entry.row], column_places[entry.column], entry.value};
    }
    for (const Line& row : rows_) {
      labels.row_node.push_back(row.node);
      lp.row_lower.push_back(row.lower);
      lp.row_upper.push_back(row.upper);
    }
    for (const Line& column : columns_) {
      labels.column_node.push_back(column.node);
      lp.lower.push_back(column.lower);
      lp.upper.push_back(column.upper);
      lp.cost.push_back(column.cost);
    }
    plain::set_matrix(lp, entries_);
  }

  HiddenTree design_;
  RandomStream random_;
  std::vector<Line> rows_;
  std::vector<Line> columns_;
  std::vector<plain::Entry> entries_;
  std::vector<std::vector<int>> stocks_;  // by node and product
  int linking_row_ = -1;
  int early_column_ = -1;
};

}  // namespace bqbench
