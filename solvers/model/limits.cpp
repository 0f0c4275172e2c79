#include "solvers/model/limits.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <sstream>
#include <vector>

namespace bqbench {
namespace {

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

/// The number after the word `key`, or else at the start of the file. The kernel writes "max" or
/// -1 for no limit.
double kernel_number(const std::filesystem::path& path, std::string_view key = {}) {
  std::ifstream file(path);
  std::string word;
  while (word != key && file >> word) {
  }
  double value = 0;
  return file >> value && value > 0 ? value : kUnlimited;
}

/// Version 2 has one hierarchy, whose list of controllers is empty.
bool lists_controller(const std::string& list, const std::string& controller) {
  return ("," + list + ",").find("," + controller + ",") != std::string::npos;
}

/// mountinfo writes a blank as \040.
std::string without_octal_escapes(std::string text) {
  for (std::size_t at = 0; (at = text.find('\\', at)) != std::string::npos; ++at) {
    const std::string digits = text.substr(at + 1, 3);
    if (digits.size() < 3 || digits.find_first_not_of("01234567") != std::string::npos) continue;
    text.replace(at, 4, 1, static_cast<char>(std::stoi(digits, nullptr, 8)));
  }
  return text;
}

struct CgroupMount {
  std::filesystem::path group;  // the one that is seen at `place`
  std::filesystem::path place;
};

/// Those of the hierarchy with this controller, the customary one first.
std::vector<CgroupMount> cgroup_mounts(const std::filesystem::path& root,
                                       const std::string& controller) {
  std::vector<CgroupMount> mounts{{"/", "/sys/fs/cgroup/" + controller}};
  std::ifstream file(root / "proc/self/mountinfo");
  for (std::string line; std::getline(file, line);) {
    std::istringstream words(line);
    std::string word, group, place, type, options;
    words >> word >> word >> word >> group >> place;
    while (word != "-" && words >> word) {
    }
    words >> type >> word >> options;
    if (controller.empty() ? type == "cgroup2"
                           : type == "cgroup" && lists_controller(options, controller)) {
      mounts.push_back({without_octal_escapes(group), without_octal_escapes(place)});
    }
  }
  return mounts;
}

/// The folders of this process's control group and of all above it, in both versions.
std::vector<std::filesystem::path> cgroup_folders(const std::filesystem::path& root,
                                                  const std::string& version_1_controller) {
  std::vector<std::filesystem::path> folders;
  for (const std::string& controller : {version_1_controller, std::string()}) {
    std::filesystem::path group = "/";
    std::ifstream file(root / "proc/self/cgroup");
    for (std::string id, list, name; std::getline(file, id, ':') && std::getline(file, list, ':') &&
                                     std::getline(file, name);) {
      if (lists_controller(list, controller)) group = name;
    }
    for (const CgroupMount& mount : cgroup_mounts(root, controller)) {
      folders.push_back(root / mount.place.relative_path());
      for (const std::filesystem::path& step : group.lexically_relative(mount.group)) {
        if (step == ".." || step == ".") break;
        folders.push_back(folders.back() / step);
      }
    }
  }
  return folders;
}

}  // namespace

std::string MemoryLimit::describe() const {
  return fmt::format("the limit of {}{}", format_bytes(bytes),
                     source.empty() ? "" : " (" + source + ")");
}

MemoryLimit memory_limit(int processes, const std::filesystem::path& root) {
  MemoryLimit least{static_cast<double>(sysconf(_SC_PHYS_PAGES)) * getpagesize(),
                    "this machine's memory"};
  const auto consider = [&](const MemoryLimit& limit) {
    if (limit.room() < least.room()) least = limit;
  };
  for (const std::filesystem::path& folder : cgroup_folders(root, "memory")) {
    for (const char* name : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
      consider({kernel_number(folder / name), folder / name});
    }
    // Version 1 also tells of the groups that a container cannot see.
    const std::filesystem::path totals = folder / "memory.stat";
    consider({kernel_number(totals, "hierarchical_memory_limit"), totals});
  }
  const auto consider_ulimit = [&](auto resource, const std::string& option, const char* used) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return;
    const double kib = kernel_number(root / "proc/self/status", used);
    consider({static_cast<double>(limit.rlim_cur) * processes,
              processes > 1 ? fmt::format("{} ranks, each with {}", processes, option) : option,
              kib < kUnlimited ? 1024 * kib * processes : 0});
  };
  consider_ulimit(RLIMIT_AS, "ulimit -v", "VmSize:");
  consider_ulimit(RLIMIT_DATA, "ulimit -d", "VmData:");
  return least;
}

double cpu_quota(const std::filesystem::path& root) {
  double least = kUnlimited;
  const auto consider = [&](double microseconds, double period) {
    if (period > 0 && period < kUnlimited) least = std::min(least, microseconds / period);
  };
  for (const std::filesystem::path& folder : cgroup_folders(root, "cpu")) {
    double microseconds = 0;
    double period = 0;
    std::ifstream(folder / "cpu.max") >> microseconds >> period;  // "max 100000" leaves both zero
    consider(microseconds, period);
    consider(kernel_number(folder / "cpu.cfs_quota_us"),
             kernel_number(folder / "cpu.cfs_period_us"));
  }
  return least;
}

std::string format_bytes(double bytes) {
  if (bytes < 0.9995e9) return fmt::format("{:.3g} MB", bytes / 1e6);
  if (bytes < 0.9995e12) return fmt::format("{:.3g} GB", bytes / 1e9);
  return fmt::format("{:.3g} TB", bytes / 1e12);
}

}  // namespace bqbench
