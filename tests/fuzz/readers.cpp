#include "tests/fuzz/readers.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <stdexcept>
#include <vector>

#include "generators/matrix_market/instance_folder.hpp"
#include "generators/smps/smps.hpp"
#include "generators/structure/structured_lp.hpp"
#include "tests/support/scratch_folder.hpp"

namespace bqbench::fuzz {
namespace {

void require(bool condition, const char* promise) {
  if (!condition) throw std::logic_error(promise);
}

std::vector<std::filesystem::path> unpack(std::string_view input, ScratchFolder& folder,
                                          const std::vector<std::string>& names) {
  constexpr std::string_view kDivider = "\n====\n";
  std::vector<std::filesystem::path> files;
  for (const std::string& name : names) {
    const std::size_t end = input.find(kDivider);
    files.push_back(folder.write(name, input.substr(0, end)));
    input = end == std::string_view::npos ? "" : input.substr(end + kDivider.size());
  }
  return files;
}

bool all_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

void check_blocks(const Tree& tree) {
  for (const Node& node : tree.nodes()) {
    require(all_finite(node.a.values()) && all_finite(node.t.values()), "entries are finite");
  }
}

void check_program(const LinearProgram& program, std::span<const StageSize> stages) {
  const Tree& tree = program.tree;
  check_blocks(tree);
  require(all_finite(program.cost) && std::isfinite(program.constant), "costs are finite");
  require(program.lower.size() == tree.columns() && program.row_upper.size() == tree.rows(),
          "vectors fit the tree");
  std::vector<double> below(tree.nodes().size());
  for (std::size_t index = tree.nodes().size(); index-- > 0;) {
    const Node& node = tree.nodes()[index];
    const StageSize& stage = stages[node.depth];
    require(node.rows() == stage.rows && node.columns() == stage.columns, "sizes were foreseen");
    require(node.leaf == (node.depth + 1 == tree.stages()), "scenarios reach the last stage");
    require(node.leaf || std::abs(below[index] - program.probability[index]) < 1e-9,
            "a node is as likely as its children together");
    if (node.parent >= 0) below[node.parent] += program.probability[index];
  }
}

/// Each entry and cost of the plain LP must be in the program as it was.
void check_structure(const StructuredLp& structured) {
  const PlainLp& lp = structured.plain();
  LinearProgram program = structured.program();
  const Tree& tree = program.tree;
  std::multiset<double> entries;
  for (std::size_t index = 0; const Node& node : tree.nodes()) {
    for (double& cost : part(program.cost, node, Axis::columns)) cost *= program.probability[index];
    for (const Block* block : {&node.a, &node.t, &node.u}) {
      entries.insert(block->values().begin(), block->values().end());
    }
    ++index;
  }
  require(std::ranges::includes(entries, std::multiset(lp.values.begin(), lp.values.end())),
          "no entry is lost");
  require(structured.in_plain_order(tree, Axis::columns, program.cost) == lp.cost,
          "costs are kept");
  require(structured.in_plain_order(tree, Axis::rows, program.row_upper) == lp.row_upper,
          "rows are kept");
}

}  // namespace

bool read_as_plain(std::string_view input) {
  static ScratchFolder folder;
  const auto files = unpack(input, folder, {"f", "f.dec"});
  PlainLp lp;
  std::optional<StructuredLp> stated;
  try {
    lp = read_plain_lp(files[0]).lp;
    if (file_size(files[1]) > 0) stated.emplace(lp, read_dec(files[1], lp));
  } catch (const InputError&) {
    return false;
  }
  const StructuredLp found(lp);
  check_structure(found);
  check_structure(stated ? *stated : StructuredLp(lp, found.labels()));
  return true;
}

bool read_as_smps(std::string_view input) {
  static ScratchFolder folder;
  const auto files = unpack(input, folder, {"f.cor", "f.tim", "f.sto"});
  const SmpsFiles problem{files[0], files[1], files[2]};
  try {
    for (const int sample : {3, 0}) {
      const SmpsOptions options{.sample = sample, .memory_bytes = 2e6};
      const LinearProgram program = read_smps(problem, options).program;
      check_program(program, smps_stage_sizes(problem, options));
    }
  } catch (const InputError&) {
    return false;
  }
  return true;
}

bool read_as_instance(std::string_view input) {
  static ScratchFolder folder;
  unpack(input, folder, {"tree.json", "A.mtx", "d.mtx", "b.mtx"});
  try {
    const Instance instance = read_instance(folder.path());
    check_blocks(instance.tree);
    require(all_finite(instance.b) && all_finite(instance.d), "vectors are finite");
    require(std::ranges::min(instance.d) > 0, "D is positive");
  } catch (const InputError&) {
    return false;
  }
  return true;
}

}  // namespace bqbench::fuzz
