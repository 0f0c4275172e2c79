#pragma once

#include <filesystem>
#include <string>

// What the system lets this process use. `root` is where /proc and /sys are looked for.

namespace bqbench {

struct MemoryLimit {
  double bytes = 0;
  std::string source = {};  ///< such as "ulimit -v"
  double taken = 0;         ///< address space that the processes have used up already

  [[nodiscard]] double room() const { return bytes - taken; }
  /// "the limit of 4.1 GB (ulimit -v)"
  [[nodiscard]] std::string describe() const;
};

/// The tightest limit on `processes` like this one on this host, all together: the installed
/// memory, `ulimit -v` and `-d`, and every control group above the process, in version 1 or 2.
MemoryLimit memory_limit(int processes = 1, const std::filesystem::path& root = "/");

/// The least CPU time that those control groups grant, in cores. Infinite without a quota.
double cpu_quota(const std::filesystem::path& root = "/");

/// "1.5 GB"
std::string format_bytes(double bytes);

}  // namespace bqbench
