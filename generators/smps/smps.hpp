#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "solvers/model/linear_program.hpp"

// Stochastic LPs in SMPS format; see docs/smps.md. Everything here throws InputError.

namespace bqbench {

struct SmpsFiles {
  std::filesystem::path core;
  std::filesystem::path time;
  std::filesystem::path stoch;
};

/// Takes up to three of the files in any order, or their stem or folder, and finds the rest.
SmpsFiles find_smps_files(std::span<const std::filesystem::path> given);
/// The same, and adds to `notes` each file that it chose though its stem is another.
SmpsFiles find_smps_files(std::span<const std::filesystem::path> given,
                          std::vector<std::string>& notes);

struct SmpsOptions {
  std::int64_t sample = 0;  ///< scenarios to draw; 0 takes the whole tree
  std::uint64_t seed = 1;
  double memory_bytes = 0;  ///< for all ranks together; 0 stands for what this process may use
  std::optional<bool> maximize = {};  ///< the sense, whatever the files say
  int ranks = 1;  ///< that will share the problem, for `smps_stage_sizes`; `ulimit` holds for each
};

struct SmpsProblem {
  /// Nodes are numbered stage by stage. Those of a stage share one pattern for A and one for T,
  /// and equal blocks share their values. Costs have the file's sign, also under `maximize`.
  /// A node's probability may be zero.
  LinearProgram program;
  std::string name;
  std::int64_t scenarios = 0;
  /// Of the deterministic equivalent, without the nameless copies.
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  std::vector<std::string> notes = {};     ///< plain readings, such as rounded probabilities
  std::vector<std::string> warnings = {};  ///< the problem may not be the one that was meant
  /// By node id: the one scenario of a SCENARIOS section that passes through the node, or else the
  /// empty name. None without such a section.
  std::vector<std::string> scenario_names = {};
};

/// Collective. Every rank reads the files, and fills the nodes that it holds.
SmpsProblem read_smps(const SmpsFiles& files, const SmpsOptions& options = {},
                      const Communicator& comm = {}, Split split = {});

/// Reads and checks the files as `read_smps` does, but builds no tree. For a sample, the numbers
/// of nodes are upper bounds.
std::vector<StageSize> smps_stage_sizes(const SmpsFiles& files, const SmpsOptions& options = {});

}  // namespace bqbench
