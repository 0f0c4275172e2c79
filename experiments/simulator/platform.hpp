#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <simgrid/s4u/Engine.hpp>
#include <vector>

#include "experiments/records/case_id.hpp"
#include "solvers/backends/node_work.hpp"

namespace bqbench {

/// A SimGrid platform, loaded into the engine and set up for SMPI.
class Platform {
 public:
  /// Throws InputError if the file is no platform. Its rates are those for `backend`.
  Platform(simgrid::s4u::Engine& engine, const std::filesystem::path& file, ClockKind clock,
           const std::string& backend);

  /// Each rank's host: hosts fill up one after another, a rank to a core. Empty if there are too
  /// few cores.
  [[nodiscard]] std::vector<simgrid::s4u::Host*> place(int ranks) const;
  [[nodiscard]] int cores() const;

  /// The flops at a core's peak that take as long as the work. The rates are the first host's, so
  /// a faster host is faster in proportion.
  [[nodiscard]] double peak_flops_for(const NodeWork& work) const;
  /// Sets one of `varied_parameters()` to `factor` times the file's value.
  void vary(const std::string& parameter, double factor);
  /// Gives the routes between the first host and the others this latency and bandwidth.
  void set_network(double latency, double bandwidth) const;

  /// The `platform` of a record. The values are the engine's own, so they are the ones simulated.
  [[nodiscard]] PlatformInfo describe() const;

 private:
  [[nodiscard]] std::string property(const std::string& name, const char* fallback) const;
  [[nodiscard]] std::set<simgrid::s4u::Link*> links(bool in_node) const;
  void read_rates(const std::string& backend);

  simgrid::s4u::Engine& engine_;
  std::filesystem::path file_;
  std::vector<simgrid::s4u::Host*> hosts_;
  NodeWork seconds_per_;                     // call, flop and byte
  std::map<std::string, double> factors_;    // of the parameters that were varied
  std::vector<PlatformParameter> of_clock_;  // what computing is charged by
};

}  // namespace bqbench
