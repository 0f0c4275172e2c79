#pragma once

#include <limits>
#include <optional>
#include <string_view>

namespace bqbench::smps {

inline constexpr double kNoBound = std::numeric_limits<double>::infinity();

/// What a record of the BOUNDS section does.
struct BoundType {
  std::string_view code;
  bool lower_is_value;
  bool upper_is_value;
  std::optional<double> lower = {};  ///< set to a constant
  std::optional<double> upper = {};
  bool integer = false;
  bool semi_continuous = false;

  [[nodiscard]] bool takes_value() const { return lower_is_value || upper_is_value; }
};

/// Null if `code` is no bound type.
const BoundType* find_bound_type(std::string_view code);

}  // namespace bqbench::smps
