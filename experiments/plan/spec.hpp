#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "experiments/plan/settings.hpp"

namespace bqbench {

/// An experiment: sweeps whose cases go into one result file.
struct Spec {
  std::string name;
  std::vector<Settings> sweeps = {Settings()};
};

/// `name` is a file, or a spec that the program ships, such as "fig1".
std::filesystem::path find_spec(const std::string& name);

/// With `quick`, the spec's "quick" settings replace the others.
Spec read_spec(const std::filesystem::path& path, bool quick);

/// Lets `flags` override every sweep. A flag that picks the tree displaces the other ways to do so.
Spec with_flags(Spec spec, const Settings& flags);

/// Options by name. A flag has the value "true".
using OptionValues = std::map<std::string, std::string>;

/// Writes a spec of these sweeps. Paths in them must be absolute.
void write_spec(const std::filesystem::path& path, const std::vector<OptionValues>& sweeps);

}  // namespace bqbench
