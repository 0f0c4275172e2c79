#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace bqbench {

using Json = nlohmann::json;

/// Bytes that are not UTF-8, as in some file names, become U+FFFD.
inline std::string to_text(const Json& value, int indent = -1) {
  return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace bqbench
