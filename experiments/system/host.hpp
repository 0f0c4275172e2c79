#pragma once

#include <sched.h>

#include <string>

#include "solvers/model/limits.hpp"

namespace bqbench {

std::string cpu_name();

/// The CPUs that this process may run on.
cpu_set_t allowed_cpus();

/// Physical cores among `cpus`, or the whole cores of a CPU quota if that is less. At least one.
int core_count(const cpu_set_t& cpus = allowed_cpus());

/// Whether so many ranks here would share cores, or be throttled by a CPU quota.
bool oversubscribes(int ranks, const cpu_set_t& cpus = allowed_cpus());

/// What one process may use; see `memory_limit`.
double memory_bytes();

/// The most memory that this process has held since it started or since `reset_peak_rss`.
/// Given an id, the same of that process, or 0 once it has ended.
double peak_rss_bytes(int process = 0);
void reset_peak_rss();

/// A clock that never goes back.
double steady_seconds();

/// "12.3 ms"
std::string format_seconds(double seconds);

}  // namespace bqbench
