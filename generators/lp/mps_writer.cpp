#include "generators/lp/mps_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>
#include <string>
#include <vector>

#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

constexpr std::size_t kLongestName = 40;
constexpr std::size_t kFlushBytes = 1 << 16;

bool is_safe_name(const std::string& name) {
  return !name.empty() && name.size() <= kLongestName && std::ranges::all_of(name, [](char c) {
    return (c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z') || c == '_' ||
           c == '.';
  });
}

/// By stage and index; distinct within a stage.
std::vector<std::vector<std::string>> safe_names(const LinearProgram& lp, Axis axis) {
  std::vector<std::vector<std::string>> names(lp.tree.stages());
  for (std::size_t depth = 0; depth < std::min(names.size(), lp.names.size()); ++depth) {
    names[depth] = axis == Axis::rows ? lp.names[depth].rows : lp.names[depth].columns;
  }
  for (const Node& node : lp.tree.nodes()) {
    names[node.depth].resize(std::max<std::size_t>(names[node.depth].size(), extent(node, axis)));
  }
  for (std::vector<std::string>& stage : names) {
    std::set<std::string> taken;
    for (std::size_t k = 0; k < stage.size(); ++k) {
      if (is_safe_name(stage[k]) && taken.insert(stage[k]).second) continue;
      stage[k] = fmt::format("{}~{}", axis == Axis::rows ? 'r' : 'c', k);
    }
  }
  return names;
}

class MpsWriter {
 public:
  MpsWriter(const LinearProgram& lp, std::ostream& out)
      : lp_(lp),
        out_(out),
        sense_(lp.maximize ? -1 : 1),
        rows_(safe_names(lp, Axis::rows)),
        columns_(safe_names(lp, Axis::columns)) {}

  void write() {
    line("{}\n", kMpsSignature);
    if (lp_.maximize) line("* The model maximizes: its optimum is the negative of this LP's.\n");
    line("NAME DETEQ FREE\nROWS\n N COST\n");
    for_each_row([&](const std::string& name, double lower, double upper) {
      line(" {} {}\n", lower == upper ? 'E' : std::isinf(lower) ? 'L' : 'G', name);
    });
    line("COLUMNS\n");
    write_columns();
    line("RHS\n");
    if (lp_.constant != 0) line(" RHS COST {}\n", -sense_ * lp_.constant);
    for_each_row([&](const std::string& name, double lower, double upper) {
      const double side = std::isinf(lower) ? upper : lower;
      if (side != 0) line(" RHS {} {}\n", name, side);
    });
    line("RANGES\n");
    for_each_row([&](const std::string& name, double lower, double upper) {
      if (lower > upper) throw InputError("MPS cannot hold the crossed bounds of row " + name);
      if (lower < upper && std::isfinite(upper - lower)) line(" RNG {} {}\n", name, upper - lower);
    });
    line("BOUNDS\n");
    for (const Node& node : lp_.tree.nodes()) {
      for (int j = 0; j < node.columns(); ++j) write_bounds(node, j);
    }
    line("ENDATA\n");
    flush();
  }

 private:
  struct Entry {
    const Node* node;
    int row;
    double value;
  };

  template <class... Arguments>
  void line(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    fmt::format_to(std::back_inserter(text_), format, std::forward<Arguments>(arguments)...);
    if (text_.size() > kFlushBytes) flush();
  }

  void flush() {
    out_.write(text_.data(), static_cast<std::streamsize>(text_.size()));
    text_.clear();
  }

  [[nodiscard]] bool binds(const Node& node, int row) const {
    const std::size_t at = node.row_offset + row;
    return std::isfinite(lp_.row_lower[at]) || std::isfinite(lp_.row_upper[at]);
  }

  /// Clp refuses crossed bounds, so the upper one becomes a row.
  [[nodiscard]] bool crossed(const Node& node, int column) const {
    return lp_.lower[node.column_offset + column] > lp_.upper[node.column_offset + column];
  }

  [[nodiscard]] std::string mps_column(const Node& node, int column) const {
    return fmt::format("{}_{}", columns_[node.depth][column], node.id);
  }

  template <class Visit>
  void for_each_row(Visit visit) const {
    for (const Node& node : lp_.tree.nodes()) {
      for (int i = 0; i < node.rows(); ++i) {
        if (!binds(node, i)) continue;
        visit(fmt::format("{}_{}", rows_[node.depth][i], node.id),
              lp_.row_lower[node.row_offset + i], lp_.row_upper[node.row_offset + i]);
      }
      for (int j = 0; j < node.columns(); ++j) {
        if (!crossed(node, j)) continue;
        visit("up~" + mps_column(node, j), -HUGE_VAL, lp_.upper[node.column_offset + j]);
      }
    }
  }

  void write_columns() {
    const std::span<const Node> nodes = lp_.tree.nodes();
    std::vector<std::vector<const Node*>> children(nodes.size());
    for (const Node& node : nodes.subspan(1)) children[node.parent].push_back(&node);
    for (std::size_t index = 0; index < nodes.size(); ++index) {
      const Node& node = nodes[index];
      std::vector<std::vector<Entry>> entries(node.columns());
      const auto collect = [&](const Node& owner, const Block& block) {
        block.for_each([&](int i, int j, double value) {
          if (value != 0 && binds(owner, i)) entries[j].push_back({&owner, i, value});
        });
      };
      if (node.parent >= 0) collect(lp_.tree.node(node.parent), node.u);
      collect(node, node.a);
      for (const Node* child : children[index]) collect(*child, child->t);
      for (int j = 0; j < node.columns(); ++j) {
        const std::string name = mps_column(node, j);
        const double cost = sense_ * lp_.probability[index] * lp_.cost[node.column_offset + j];
        if (cost != 0 || entries[j].empty()) line(" {} COST {}\n", name, cost);
        if (crossed(node, j)) line(" {0} up~{0} 1\n", name);
        for (const Entry& entry : entries[j]) {
          line(" {} {}_{} {}\n", name, rows_[entry.node->depth][entry.row], entry.node->id,
               entry.value);
        }
      }
    }
  }

  void write_bounds(const Node& node, int column) {
    const double lower = lp_.lower[node.column_offset + column];
    const double upper = crossed(node, column) ? HUGE_VAL : lp_.upper[node.column_offset + column];
    if (lower == 0 && std::isinf(upper)) return;
    const std::string name = mps_column(node, column);
    if (lower == upper) return line(" FX BND {} {}\n", name, lower);
    if (std::isinf(lower)) line(" {} BND {}\n", std::isinf(upper) ? "FR" : "MI", name);
    if (std::isfinite(upper)) line(" UP BND {} {}\n", name, upper);
    if (std::isfinite(lower) && lower != 0) line(" LO BND {} {}\n", name, lower);
  }

  const LinearProgram& lp_;
  std::ostream& out_;
  double sense_;
  std::vector<std::vector<std::string>> rows_;
  std::vector<std::vector<std::string>> columns_;
  fmt::memory_buffer text_;
};

}  // namespace

void write_mps(const LinearProgram& lp, std::ostream& out) {
  if (lp.tree.comm().size() > 1) throw InputError("write_mps needs the whole LP on one rank");
  MpsWriter(lp, out).write();
}

}  // namespace bqbench
