#include "generators/text/digest.hpp"

#include <fmt/format.h>

#include <cstdint>

#include "generators/text/text_file.hpp"

namespace bqbench {

// FNV-1a
std::string text_digest(const std::vector<std::filesystem::path>& files) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const std::filesystem::path& file : files) {
    for (const unsigned char byte : read_text(file)) hash = (hash ^ byte) * 0x100000001b3;
  }
  return fmt::format("{:016x}", hash);
}

}  // namespace bqbench
