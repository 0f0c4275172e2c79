#pragma once

#include <filesystem>
#include <functional>
#include <ostream>
#include <string_view>

namespace bqbench {

/// Call before a run. Creates the folder, and throws InputError if the file cannot be written, or
/// if it exists, is not empty, and `is_ours` denies that it is of the `kind` that would replace it.
void check_output(const std::filesystem::path& path, std::string_view kind,
                  const std::function<bool(const std::filesystem::path&)>& is_ours);

/// The same for a kind of file that always starts with `opening`.
void check_output(const std::filesystem::path& path, std::string_view kind,
                  std::string_view opening);

/// Keeps other runs from this output until the process ends, by a lock on a hidden file beside it.
/// Throws InputError if another run has it. The folder must exist.
void claim_output(const std::filesystem::path& path);

/// Replaces the file in one step, so that a crash or a full disk leaves the old content whole.
/// Throws InputError with the cause.
void write_atomically(const std::filesystem::path& path,
                      const std::function<void(std::ostream&)>& write);
void write_atomically(const std::filesystem::path& path, std::string_view content);

}  // namespace bqbench
