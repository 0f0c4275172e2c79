#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "generators/smps/smps.hpp"
#include "generators/text/words.hpp"
#include "solvers/model/vectors.hpp"
#include "tests/support/scratch_folder.hpp"

namespace bqbench {

/// The texts of three files. Period Pi has row Ri and one column.
struct ToyProblem {
  std::string core =
      "NAME TOY\nROWS\n N COST\n L R1\n G R2\n E R3\nCOLUMNS\n"
      " X COST 1 R1 2\n X R2 3\n Y COST 4 R2 5\n Y R3 6\n Z COST 7 R3 8\n"
      "RHS\n B R1 10 R2 20\n B R3 30\nENDATA\n";
  std::string time = "TIME TOY\nPERIODS\n X R1 P1\n Y R2 P2\n Z R3 P3\nENDATA\n";
  std::string stoch = "STOCH TOY\nENDATA\n";

  /// Adds lines at the end of the core or the stoch file.
  [[nodiscard]] ToyProblem with_core(const std::string& lines) const {
    return {std::string(core).insert(core.rfind("ENDATA"), lines), time, stoch};
  }
  [[nodiscard]] ToyProblem with_stoch(const std::string& lines) const {
    return {core, time, std::string(stoch).insert(stoch.rfind("ENDATA"), lines)};
  }

  [[nodiscard]] SmpsProblem read(const SmpsOptions& options = {},
                                 const Communicator& comm = {}) const {
    ScratchFolder folder;
    return read_smps({folder.write("toy.cor", core), folder.write("toy.tim", time),
                      folder.write("toy.sto", stoch)},
                     options, comm);
  }
};

inline ToyProblem toy_with(const std::string& from, const std::string& to,
                           const ToyProblem& toy = {}) {
  return {replaced(toy.core, from, to), replaced(toy.time, from, to),
          replaced(toy.stoch, from, to)};
}

/// All of a node's numbers: parent, probability, costs, bounds, row bounds, A and T.
inline std::vector<double> node_numbers(const LinearProgram& program, int index) {
  const Node& node = program.tree.node(index);
  std::vector<double> numbers{node.parent < 0 ? -1.0 : program.tree.node(node.parent).id,
                              program.probability[index]};
  const auto append = [&](std::span<const double> values) {
    numbers.insert(numbers.end(), values.begin(), values.end());
  };
  for (const auto* vector : {&program.cost, &program.lower, &program.upper}) {
    append(part(*vector, node, Axis::columns));
  }
  for (const auto* vector : {&program.row_lower, &program.row_upper}) {
    append(part(*vector, node, Axis::rows));
  }
  append(node.a.to_dense().values());
  append(node.t.to_dense().values());
  return numbers;
}

inline std::vector<std::vector<double>> all_numbers(const SmpsProblem& problem) {
  std::vector<std::vector<double>> nodes;
  nodes.reserve(problem.program.tree.nodes().size());
  for (int index = 0; index < std::ssize(problem.program.tree.nodes()); ++index) {
    nodes.push_back(node_numbers(problem.program, index));
  }
  return nodes;
}

}  // namespace bqbench
