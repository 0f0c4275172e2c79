#pragma once

#include <string>
#include <vector>

namespace bqbench {

/// Rows as aligned columns. A row may be short; its last cell then runs on.
std::string format_table(const std::vector<std::vector<std::string>>& rows);

}  // namespace bqbench
