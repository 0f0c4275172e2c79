#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <functional>
#include <set>
#include <span>
#include <string>

#include "experiments/conformance/conformance.hpp"
#include "solvers/linalg/instruction_set.hpp"
#include "solvers/model/errors.hpp"
#include "tests/support/world.hpp"

namespace bqbench {

/// Runs `check` once for each instruction set that `info`'s back-end has kernels for and this
/// processor can run. Such a back-end names its choice in `settings()`.
inline void on_every_target(const BackendInfo& info, const std::function<void()>& check) {
  const std::int64_t supported = hwy::SupportedTargets();
  std::set<std::string_view> seen;
  for (std::int64_t left = supported; left != 0; left &= left - 1) {
    const std::int64_t target = left & -left;
    hwy::SetSupportedTargetsForTest(target);
    const std::string_view name = common_instruction_set().name;
    if (!seen.insert(name).second) continue;
    const std::string settings = info.create({})->settings();
    EXPECT_TRUE(settings.ends_with(name)) << settings;
    SCOPED_TRACE(settings);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
  EXPECT_GE(seen.size(), instruction_sets().size());
}

inline void expect_conforms(const BackendInfo& info, const ConformanceCase& test) {
  const ConformanceResult result = check_conformance(info, test, world());
  EXPECT_EQ(result.outcome, ConformanceResult::Outcome::passed)
      << test.name << ": " << result.detail;
}

/// The node that a factorization blames, or -1 if it succeeds.
inline int broken_node(const BackendInfo& info, const Tree& tree, std::span<const double> d) {
  const auto backend = info.create({});
  backend->analyze(tree);
  try {
    backend->factorize(d);
  } catch (const Breakdown& breakdown) {
    return breakdown.node();
  }
  return -1;
}

}  // namespace bqbench
