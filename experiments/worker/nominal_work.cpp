#include "experiments/worker/nominal_work.hpp"

#include <algorithm>
#include <set>

namespace bqbench {
namespace {

template <class WorkOf>
NominalWork sum_over_nodes(const Tree& tree, WorkOf work_of) {
  NominalWork sum;
  for (const Node& node : tree.nodes()) {
    (node.depth > 0 && node.owned ? sum.own : sum.repeated) += work_of(node);
  }
  return sum;
}

}  // namespace

// Each distinct pattern is ordered once, and all entries are packed.
NominalWork analysis_work(const Tree& tree) {
  constexpr double kFlopsToOrderAnEntry = 1000;
  constexpr double kLongColumn = 8;  // the orderings set longer ones aside, or merge their rows
  std::set<const Pattern*> ordered;
  return sum_over_nodes(tree, [&](const Node& node) {
    NodeWork work = dense_work::call(0, static_cast<double>(node.nonzeros()));
    for (const Block* block : {&node.a, &node.t}) {
      if (!block->pattern() || !ordered.insert(block->pattern().get()).second) continue;
      work.flops += kFlopsToOrderAnEntry * std::min(static_cast<double>(block->values().size()),
                                                    kLongColumn * block->columns());
    }
    return work;
  });
}

// The flops stand for all that happens in the cache, and the bytes for what misses it.
NominalWork method_work(const Tree& tree) {
  constexpr double kVectors = 15;
  constexpr double kFlopsOfASparseEntry = 12;
  constexpr double kCacheBytes = 12e6;
  const auto length = [](const auto& of) {
    return kVectors * static_cast<double>(of.rows() + of.columns());
  };
  const double missed = 1 - kCacheBytes / std::max(kCacheBytes, sizeof(double) * length(tree));
  return sum_over_nodes(tree, [&](const Node& node) {
    const double product =
        (node.a.pattern() ? kFlopsOfASparseEntry : 4) * static_cast<double>(node.nonzeros());
    return dense_work::call(2 * length(node) + product, missed * length(node));
  });
}

NominalWork as_fused(const NominalWork& method) {
  constexpr double kBytesForAFlop = 1.7;
  return {{.bytes = kBytesForAFlop * method.own.flops},
          {.bytes = kBytesForAFlop * method.repeated.flops}};
}

}  // namespace bqbench
