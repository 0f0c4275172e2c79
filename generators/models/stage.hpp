#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "generators/models/models.hpp"
#include "generators/random/stream.hpp"

namespace bqbench::models {

inline constexpr double kUnbounded = std::numeric_limits<double>::infinity();
inline constexpr int kCertain = -1;

/// The LP that all nodes of a stage share. They differ in their *factors*: random numbers that
/// multiply some right-hand sides and some entries of T.
struct Stage {
  struct Column {
    std::string name;
    double cost = 0;
    double lower = 0;
    double upper = kUnbounded;
  };
  struct Term {
    int column;
    double value;
    int factor = kCertain;  ///< in T only
  };
  struct Row {
    std::string name;
    double lower;
    double upper;
    std::vector<Term> own;
    std::vector<Term> parent = {};
    int factor = kCertain;  ///< of both bounds
  };

  std::vector<Column> columns;
  std::vector<Row> rows;
  /// Returns a node's factors. Empty for a stage without any.
  std::function<std::vector<double>(RandomStream&)> draw;

  /// Returns the new column's index.
  int add(Column column) {
    columns.push_back(std::move(column));
    return static_cast<int>(columns.size()) - 1;
  }
};

/// The streams that the models draw from; lower purposes serve the other generators.
enum Purpose : std::uint64_t { kData = 32, kFactors };

// The patterns do not depend on the seed. Each throws InputError if it cannot have that size.
std::vector<Stage> stages_of(const PortfolioModel& model, int stages, std::uint64_t seed);
std::vector<Stage> stages_of(const GridModel& model, int stages, std::uint64_t seed);

// One node of each stage, counted and not built, so that a model too large is refused at once.
std::vector<StageSize> sizes_of(const PortfolioModel& model, int stages);
std::vector<StageSize> sizes_of(const GridModel& model, int stages);

}  // namespace bqbench::models
