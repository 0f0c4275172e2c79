#include "experiments/launch/plugins.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "experiments/launch/python_plugin.hpp"
#include "generators/text/words.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

constexpr const char* kPluginVariable = "BQBENCH_PLUGINS";

// The library stays loaded, since the registry holds its functions until the process ends.
void load_plugin(const std::string& path, Registry& registry) {
  if (lower_case(path).ends_with(".py")) return add_python_backends(path, registry);
  void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) throw InputError(fmt::format("cannot load a plug-in: {}", dlerror()));
  void* entry = dlsym(library, "bqbench_register");
  if (entry == nullptr) {
    throw InputError(fmt::format("{} is no plug-in: it does not define bqbench_register", path));
  }
  reinterpret_cast<decltype(&bqbench_register)>(entry)(registry);
}

void append_plugin(std::vector<std::string>& paths, const std::string& path) {
  const std::string absolute = std::filesystem::absolute(path).lexically_normal().string();
  if (std::ranges::count(paths, absolute) == 0) paths.push_back(absolute);
}

}  // namespace

std::vector<std::string> plugin_paths() {
  const char* variable = std::getenv(kPluginVariable);
  std::vector<std::string> paths;
  for (const std::string& path : split_at(variable == nullptr ? "" : variable, ':')) {
    if (!path.empty()) append_plugin(paths, path);
  }
  return paths;
}

void add_plugins(const std::vector<std::string>& paths) {
  std::vector<std::string> all = plugin_paths();
  for (const std::string& path : paths) append_plugin(all, path);
  if (!all.empty()) setenv(kPluginVariable, fmt::format("{}", fmt::join(all, ":")).c_str(), 1);
}

const Registry& program_backends() {
  static const Registry registry = [] {
    Registry all = builtin_backends();
    for (const std::string& path : plugin_paths()) load_plugin(path, all);
    return all;
  }();
  return registry;
}

}  // namespace bqbench
