#pragma once

#include <cstddef>
#include <string_view>

#include "generators/smps/records.hpp"

namespace bqbench::smps {

/// Adds up the probabilities of one distribution, and knows how finely they were typed.
class ProbabilitySum {
 public:
  /// Returns the word's value, which must be a probability.
  double add(std::string_view word, const LineReader& at);

  [[nodiscard]] double total() const { return total_; }

  /// At the end of the file: fails unless the sum may be scaled to one, and says if it must be.
  void check(std::string_view name, std::size_t line, Records& records) const;

 private:
  [[nodiscard]] bool rounding_explains(double error) const;

  double total_ = 0;
  double count_ = 0;
  double smallest_ = 1;  // above zero
  double decimals_ = 0;  // the most, since 0.5 beside 0.125 means 0.500
};

}  // namespace bqbench::smps
