#include "generators/lp/solution_csv.hpp"

#include <fmt/format.h>

#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

constexpr std::size_t kNodeFields = 5;

std::string csv_text(std::string text) {
  if (text.find_first_of("=+-@\t\r") == 0) text.insert(text.begin(), '\'');
  if (text.find_first_of(",\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

}  // namespace

std::string column_name(const LinearProgram& lp, int depth, std::size_t column) {
  return lp.names.empty() ? fmt::format("x{}", column + 1) : lp.names[depth].columns.at(column);
}

SolutionTable::SolutionTable(const LinearProgram& lp, std::span<const double> x)
    : lp_(&lp), x_(gather_vector(lp.tree, Axis::columns, x)) {
  for (int index = 0; index < std::ssize(lp.probability); ++index) {
    const Node& node = lp.tree.node(index);
    if (!node.owned) continue;
    const double parent = node.parent < 0 ? -1 : lp.tree.node(node.parent).id;
    nodes_.insert(nodes_.end(), {static_cast<double>(node.id), parent, 1.0 * node.depth,
                                 lp.probability[index], 1.0 * node.columns()});
  }
  nodes_ = lp.tree.comm().gather(nodes_);
}

void SolutionTable::write_csv(std::ostream& out) const {
  write_csv(out, "");
}

void SolutionTable::write_csv(std::ostream& out, std::string_view status) const {
  const std::string label = status.empty() ? "" : ',' + csv_text(std::string(status));
  std::vector<const double*> by_id(nodes_.size() / kNodeFields);
  for (std::size_t at = 0; at < nodes_.size(); at += kNodeFields) {
    by_id[static_cast<std::size_t>(nodes_[at])] = &nodes_[at];
  }
  out << kSolutionHeader << (status.empty() ? "" : ",status") << '\n';
  const double* value = x_.data();
  for (const double* node : by_id) {
    const std::string start = fmt::format("{},{},{},{}", node[0], node[1], node[2] + 1, node[3]);
    for (std::size_t j = 0; j < static_cast<std::size_t>(node[4]); ++j, ++value) {
      const std::string name = column_name(*lp_, static_cast<int>(node[2]), j);
      if (!name.empty()) out << fmt::format("{},{},{}{}\n", start, csv_text(name), *value, label);
    }
  }
}

}  // namespace bqbench
