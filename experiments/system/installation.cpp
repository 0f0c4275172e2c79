#include "experiments/system/installation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "bqbench_build.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench::installation {

std::filesystem::path program() {
  return std::filesystem::read_symlink("/proc/self/exe");
}

std::filesystem::path simulator() {
  return (program().parent_path() / build::kLibexecFromBin / "bqbench-simulator")
      .lexically_normal();
}

std::filesystem::path data() {
  return (program().parent_path() / build::kDataFromBin).lexically_normal();
}

// The first python3 on PATH may be one that does not see the system's packages.
std::vector<std::string> python_candidates() {
  if (const char* chosen = std::getenv("BQBENCH_PYTHON")) return {chosen};
  return {"python3", "/usr/bin/python3"};
}

std::filesystem::path find_shipped(const std::string& kind, const std::string& name,
                                   const std::string& extension) {
  namespace fs = std::filesystem;
  fs::path given = name;
  std::error_code ignored;
  if (fs::exists(given, ignored) && !fs::is_directory(given, ignored)) return given;
  if (given.has_parent_path() || given.has_extension()) {
    throw InputError(fmt::format("{}: there is no such {} file", name, kind));
  }
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(data() / (kind + "s"), ignored)) {
    if (entry.path().extension() != extension) continue;
    if (entry.path().stem() == given) return entry.path();
    names.push_back(entry.path().stem().string());
  }
  std::ranges::sort(names);
  throw unknown_name(kind, name, names);
}

}  // namespace bqbench::installation
