#pragma once

#include <filesystem>
#include <simgrid/s4u/Engine.hpp>
#include <vector>

#include "experiments/records/case_id.hpp"

namespace bqbench {

/// A SimGrid platform, loaded into the engine and set up for SMPI.
class Platform {
 public:
  /// Throws InputError if the file is no platform.
  Platform(simgrid::s4u::Engine& engine, const std::filesystem::path& file);

  /// Each rank's host: hosts fill up one after another, a rank to a core. Empty if there are too
  /// few cores.
  [[nodiscard]] std::vector<simgrid::s4u::Host*> place(int ranks) const;
  [[nodiscard]] int cores() const;

  /// The `platform` of a record. The values are the engine's own, so they are the ones simulated.
  [[nodiscard]] PlatformInfo describe() const;

 private:
  [[nodiscard]] std::string property(const std::string& name, const char* fallback) const;

  simgrid::s4u::Engine& engine_;
  std::filesystem::path file_;
  std::vector<simgrid::s4u::Host*> hosts_;
  double host_speed_ = 0;  // measured; 0 if the platform sets smpi/host-speed itself
};

}  // namespace bqbench
