#pragma once

#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "solvers/backends/sparse/analysis/front.hpp"
#include "solvers/model/tree.hpp"

namespace bqbench::sparse {

struct AnalysisOptions {
  /// Hears how many bytes this rank will need at least, before they are allocated. It may throw.
  std::function<void(double bytes)> check_memory = [](double /*bytes*/) {};
  /// Hears a line about each step, once the analysis is forecast to take over a second.
  std::function<void(const std::string&)> progress = {};
  /// For tests: a `Deal` for every shared node that can have one, whether or not it pays.
  bool always_deal = false;
};

/// The fronts of one rank's nodes. Nodes of a wave share one if their blocks and their children's
/// Schur complements have equal patterns; all holders of a shared node find the same front for it.
class Analysis {
 public:
  /// Collective. What `options` throws on any rank is thrown on all.
  explicit Analysis(const Tree& tree, const AnalysisOptions& options = {});

  [[nodiscard]] const std::deque<Front>& fronts() const { return fronts_; }
  /// An index into `fronts()`.
  [[nodiscard]] int front_index(int node) const { return front_of_[node]; }
  [[nodiscard]] const Front& front(int node) const { return fronts_[front_of_[node]]; }
  /// The parent's number for the first unknown that this node defers.
  [[nodiscard]] int first_adopted(int node) const { return first_adopted_[node]; }
  /// A forecast of this rank's memory for the factors, the fronts and their Schur complements.
  [[nodiscard]] double bytes() const { return bytes_; }

 private:
  class Walk;

  std::deque<Front> fronts_;
  std::vector<int> front_of_;
  std::vector<int> first_adopted_;
  double bytes_ = 0;
};

}  // namespace bqbench::sparse
