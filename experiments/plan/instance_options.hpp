#pragma once

#include <vector>

#include "experiments/plan/settings.hpp"
#include "experiments/worker/instance_spec.hpp"
#include "generators/smps/smps.hpp"

namespace bqbench {

/// --block, --k, --kk, --fanout, --seed, --instance, --smps and --sample.
std::vector<Option> instance_options();

/// The product of those options' lists, and of --mu.
std::vector<InstanceSpec> instances_of(const Settings& settings);

InstanceSpec smps_instance(const SmpsFiles& files);

/// Throws InputError if the nodes of a regular tree cannot be counted in an int.
void check_tree_size(const Settings& settings, const std::vector<int>& fanout);

}  // namespace bqbench
