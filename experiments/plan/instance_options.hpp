#pragma once

#include <vector>

#include "experiments/plan/settings.hpp"
#include "experiments/worker/instance_spec.hpp"

namespace bqbench {

/// The options that pick an instance.
std::vector<Option> instance_options();
/// Those of them that shape a generated one.
std::vector<std::string> generator_option_names();

/// The product of those options' lists, and of --mu.
std::vector<InstanceSpec> instances_of(const Settings& settings);

/// The problem of these files and of those found beside them. Takes the sense from `settings`.
InstanceSpec smps_instance(const std::vector<std::string>& given, const Settings& settings);

/// Throws InputError if the nodes of a regular tree cannot be counted in an int.
void check_tree_size(const Settings& settings, const std::vector<int>& fanout);

}  // namespace bqbench
