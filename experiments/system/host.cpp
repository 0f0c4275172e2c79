#include "experiments/system/host.hpp"

#include <fmt/format.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <set>

namespace bqbench {
namespace {

/// What follows "key:" in a file of /proc, or the first line if there is no key.
std::string kernel_value(const std::string& path, std::string_view key = {}) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (key.empty()) return line;
    if (!line.starts_with(key)) continue;
    return line.substr(std::min(line.size(), line.find_first_not_of(": \t", key.size())));
  }
  return {};
}

}  // namespace

std::string cpu_name() {
  const auto field = [](const char* key) { return kernel_value("/proc/cpuinfo", key); };
  // A virtual machine may give several generations one name.
  if (!field("model name").empty()) {
    return fmt::format("{} (family {}, model {})", field("model name"), field("cpu family"),
                       field("model\t"));
  }
  utsname system{};
  uname(&system);
  return fmt::format("{} (part {})", static_cast<const char*>(system.machine), field("CPU part"));
}

cpu_set_t allowed_cpus() {
  cpu_set_t cpus;
  CPU_ZERO(&cpus);
  sched_getaffinity(0, sizeof(cpus), &cpus);
  return cpus;
}

int core_count(const cpu_set_t& cpus) {
  std::set<std::string> cores;
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (!CPU_ISSET(cpu, &cpus)) continue;
    const std::string siblings = kernel_value(
        fmt::format("/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list", cpu));
    cores.insert(siblings.empty() ? std::to_string(cpu) : siblings);
  }
  return std::max(1, static_cast<int>(std::min(static_cast<double>(cores.size()), cpu_quota())));
}

bool oversubscribes(int ranks, const cpu_set_t& cpus) {
  return ranks > core_count(cpus) || ranks > cpu_quota();
}

double memory_bytes() {
  return memory_limit().bytes;
}

// getrusage would count the memory of the process that forked this one.
double peak_rss_bytes(int process) {
  const std::string status =
      process > 0 ? fmt::format("/proc/{}/status", process) : "/proc/self/status";
  return 1024 * std::strtod(kernel_value(status, "VmHWM").c_str(), nullptr);
}

void reset_peak_rss() {
  std::ofstream("/proc/self/clear_refs") << "5";
}

double steady_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

std::string format_seconds(double seconds) {
  if (seconds < 0.9995e-3) return fmt::format("{:.3g} us", seconds * 1e6);
  if (seconds < 0.9995) return fmt::format("{:.3g} ms", seconds * 1e3);
  if (seconds < 120) return fmt::format("{:.3g} s", seconds);
  if (seconds < 7200) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.3g} h", seconds / 3600);
}

}  // namespace bqbench
