#include "generators/structure/looks.hpp"

#include <algorithm>
#include <functional>
#include <queue>
#include <tuple>
#include <unordered_map>

#include "generators/structure/search/graph.hpp"

namespace bqbench::structure {
namespace {

using Looks = std::vector<std::uint64_t>;

char kind_of(const PlainLp& lp, int axis, int line) {
  if (line >= (axis == kRows ? lp.rows() : lp.columns())) return -1;
  return axis == kRows ? bound_kind(lp.row_lower[line], lp.row_upper[line])
                       : bound_kind(lp.lower[line], lp.upper[line]);
}

/// Lines may look the same, as the hours of a cycle do. Any of them can come first, but the rest
/// must follow from that choice. So this walks on from the rarest line, through short lines before
/// long ones, and returns when it came to each.
std::vector<int> break_ties(const Graph& graph, Looks looks) {
  std::unordered_map<std::uint64_t, int> counts;
  for (const std::uint64_t look : looks) ++counts[look];
  std::vector<std::tuple<int, std::uint64_t, int>> starts;
  starts.reserve(graph.size());
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    starts.emplace_back(counts[looks[vertex]], looks[vertex], vertex);
  }
  std::ranges::sort(starts);

  using Step = std::tuple<int, int, std::uint64_t, int>;
  std::priority_queue<Step, std::vector<Step>, std::greater<>> steps;
  std::vector<int> turn(graph.size(), -1);
  int now = 0;
  for (const auto& start : starts) {
    for (steps.emplace(0, 0, 0, std::get<2>(start)); !steps.empty();) {
      const int vertex = std::get<3>(steps.top());
      steps.pop();
      if (turn[vertex] >= 0) continue;
      turn[vertex] = now++;
      for (const int next : graph.neighbours[vertex]) {
        if (turn[next] >= 0) continue;
        looks[next] = mixed(looks[next], now);
        steps.emplace(graph.degree(vertex), -now, looks[next], next);
      }
    }
  }
  return turn;
}

}  // namespace

void sort_by_looks(const PlainLp& lp, Layout& layout, int node) {
  constexpr int kSteps = 24;
  const std::array first{0, layout.extent(node, kRows)};
  Looks looks;
  for (const int axis : {kRows, kColumns}) {
    for (const int line : layout.lines[axis].members[node]) {
      layout.lines[axis].slot[line] = static_cast<int>(looks.size()) - first[axis];
      looks.push_back(mixed(axis, kind_of(lp, axis, line)));
    }
  }
  std::vector<Key> keys;
  layout.list_keys(node, keys);
  const auto vertex_of = [&](Key key, int axis) {
    return code_of(key, axis) % 2 == 0 ? first[axis] + static_cast<int>(code_of(key, axis) / 2)
                                       : -1;
  };
  const auto for_each_end = [&](auto visit) {
    for (const Key key : keys) {
      for (const int axis : {kRows, kColumns}) {
        if (vertex_of(key, axis) < 0) continue;
        visit(vertex_of(key, axis), vertex_of(key, 1 - axis), code_of(key, 1 - axis));
      }
    }
  };
  // If the patterns differ, so do all the looks. Kind and length then keep like lines close.
  std::vector<int> lengths(looks.size());
  for_each_end([&](int vertex, int other, std::uint32_t code) {
    ++lengths[vertex];
    if (other < 0) looks[vertex] += mixed(2, code);
  });
  const auto list_edges = [&](auto add) {
    for_each_end([&](int vertex, int other, std::uint32_t /*code*/) {
      if (other >= 0) add(vertex, other);
    });
  };
  const Graph graph{
      first[kColumns], Lists<int>::grouped(static_cast<int>(looks.size()), list_edges), {}, {}};
  refine_looks(graph, kSteps, looks);
  const std::vector<int> turn = break_ties(graph, looks);
  for (const int axis : {kRows, kColumns}) {
    Lines& lines = layout.lines[axis];
    std::ranges::sort(lines.members[node], {}, [&](int line) {
      const int vertex = first[axis] + lines.slot[line];
      return std::tuple(kind_of(lp, axis, line), lengths[vertex], graph.degree(vertex),
                        looks[vertex], turn[vertex]);
    });
  }
}

}  // namespace bqbench::structure
