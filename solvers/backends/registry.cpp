#include "solvers/backends/registry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

bool same_name(std::string_view a, std::string_view b) {
  return std::ranges::equal(
      a, b, [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); });
}

}  // namespace

Cost dense_bq_cost(std::span<const StageSize> stages) {
  Cost cost{.flops = tree_flops(stages), .share_of_gemm = 0.1};
  for (const StageSize& stage : stages) {
    const double m = stage.rows;
    const double n = stage.columns;
    const double factor_of_h = &stage == &stages.back() ? 0 : n * (n + m);
    cost.bytes += sizeof(double) * stage.nodes * (m * m + factor_of_h + 2 * (m + n));
  }
  return cost;
}

std::string BackendInfo::refusal(int stages, int ranks) const {
  if (ranks > 1 && !distributed) return fmt::format("{} runs on one rank only", name);
  if (max_stages > 0 && stages > max_stages) {
    return fmt::format("{} handles at most {} stages, and the tree has {}", name, max_stages,
                       stages);
  }
  return {};
}

std::string BackendInfo::refusal(const Tree& tree) const {
  if (tree.has_linking_rows() && !linking_rows) {
    return fmt::format("{} takes no rows across scenarios, and the tree has some", name);
  }
  return refusal(tree.stages(), tree.comm().size());
}

void BackendInfo::require(const Tree& tree) const {
  if (const std::string why = refusal(tree); !why.empty()) throw InputError(why);
}

void Registry::add(BackendInfo info) {
  if (info.name.empty() || !info.create) {
    throw InputError("a back-end needs a name and a create function");
  }
  for (const BackendInfo& known : backends_) {
    if (same_name(known.name, info.name)) {
      throw InputError(fmt::format("there is a back-end named '{}' already", known.name));
    }
  }
  backends_.push_back(std::move(info));
}

void Registry::add_missing(std::string name, std::string reason) {
  missing_.push_back({std::move(name), std::move(reason)});
}

const BackendInfo& Registry::find(std::string_view name) const {
  std::vector<std::string> names;
  for (const BackendInfo& info : backends_) {
    if (same_name(info.name, name)) return info;
    names.push_back(info.name);
  }
  for (const Missing& absent : missing_) {
    if (same_name(absent.name, name)) {
      throw InputError(fmt::format("back-end '{}' is not in this build: {}", name, absent.reason));
    }
  }
  throw unknown_name("back-end", name, names);
}

}  // namespace bqbench
