#pragma once

#include <cstddef>
#include <filesystem>
#include <new>
#include <string>

#include "solvers/model/errors.hpp"

namespace bqbench {

inline constexpr std::size_t kMaxTextBytes = std::size_t{4} << 30;

/// A file's text with "\n" line ends. Unpacks gzip, converts UTF-16 and UTF-32 to UTF-8, and drops
/// a byte-order mark and a trailing Ctrl-Z. Bytes of a legacy code page pass unchanged.
/// Throws InputError if the file is missing, a folder or binary, or if it unpacks to more than
/// `max_bytes` or than the memory allows.
std::string read_text(const std::filesystem::path& file, std::size_t max_bytes = kMaxTextBytes);

InputError out_of_memory(const std::filesystem::path& file);

/// Returns `read()`. If that runs out of memory, throws an InputError with the file and the limit.
template <class Read>
auto within_memory(const std::filesystem::path& file, Read read) {
  try {
    return read();
  } catch (const std::bad_alloc&) {
    throw out_of_memory(file);
  }
}

}  // namespace bqbench
