#include "generators/matrix_market/tree_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "generators/text/json_file.hpp"
#include "generators/text/words.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

constexpr int kLargestSize = std::numeric_limits<int>::max();

/// MATLAB writes a list of one as a bare number. Other tools write 2 as 2.0 or "2".
std::vector<int> integer_list(const nlohmann::json& tree, const char* key) {
  if (!tree.contains(key)) throw InputError(fmt::format("the list '{}' is missing", key));
  if (tree[key].is_object()) throw InputError(fmt::format("'{}' must be a list", key));
  std::vector<int> list;
  for (const nlohmann::json& item : tree[key]) {
    const std::string word = item.is_string() ? item.get<std::string>() : item.dump();
    const double value = parse_real(trimmed(word)).value_or(std::nan(""));
    if (value != std::trunc(value) || std::abs(value) > kLargestSize) {
      throw InputError(fmt::format(
          "{}[{}] is {}, {}", key, list.size(), quote(word),
          value == std::trunc(value) ? "which overflows 2^31 - 1" : "not a whole number"));
    }
    list.push_back(static_cast<int>(value));
  }
  return list;
}

TreeShape shape_of_json(const nlohmann::json& tree) {
  const std::vector<std::string> keys{"parent", "rows", "columns"};
  if (!tree.is_object()) throw InputError("expected an object with parent, rows and columns");
  for (const auto& item : tree.items()) {
    if (std::ranges::count(keys, item.key()) == 0) {
      throw unknown_name("key", printable(item.key()), keys);
    }
  }
  TreeShape shape{integer_list(tree, "parent"), integer_list(tree, "rows"),
                  integer_list(tree, "columns")};
  shape.validate();
  for (int id = 0; id < shape.size(); ++id) {
    const int rows = shape.rows[id];
    const int columns = shape.columns[id];
    if (rows == 0 || rows > columns) {
      throw InputError(fmt::format(
          "node {} is {}x{}, but a block needs {}", id, rows, columns,
          rows == 0 || columns == 0 ? "sizes above zero" : "no more rows than columns"));
    }
  }
  if (const std::int64_t columns = node_starts(shape.columns).back(); columns > kLargestSize) {
    throw InputError(fmt::format("{} columns in all overflow 2^31 - 1", columns));
  }
  return shape;
}

}  // namespace

TreeShape read_tree_file(const std::filesystem::path& file) {
  const nlohmann::json tree = read_json(file);
  try {
    return shape_of_json(tree);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file.string(), error.what()));
  }
}

std::string format_tree_file(const TreeShape& shape) {
  return fmt::format("{{\n  \"parent\": [{}],\n  \"rows\": [{}],\n  \"columns\": [{}]\n}}\n",
                     fmt::join(shape.parent, ", "), fmt::join(shape.rows, ", "),
                     fmt::join(shape.columns, ", "));
}

std::vector<std::int64_t> node_starts(std::span<const int> sizes) {
  std::vector<std::int64_t> starts{0};
  for (const int size : sizes) starts.push_back(starts.back() + size);
  return starts;
}

}  // namespace bqbench
