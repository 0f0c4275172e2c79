#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "experiments/records/design.hpp"

// docs/results.md describes each field of the structs in this folder. Zero and empty stand for
// absent.

namespace bqbench {

class Fields;

struct InstanceInfo {
  std::string kind = "random";
  std::vector<int> block = {};
  std::vector<int> fanout = {};
  Design design = {};
  std::optional<std::uint64_t> seed = {};
  bool weak = false;
  std::string name = {};
  std::string digest = {};
  std::int64_t sample = 0;
  std::string sense = {};  ///< as an option set it; `maximize` is the one that was used
  double mu = 0;
  std::string lp = {};
  // What only loading tells of an instance from files.
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  std::int64_t stages = 0;
  std::int64_t scenarios = 0;
  bool maximize = false;
  std::optional<double> reached_mu = {};
  std::optional<double> d_ratio = {};

  void fields(Fields& io);
};

struct PlatformParameter {
  std::string name;
  double value = 0;
  std::string unit;
  std::string source;

  void fields(Fields& io);
};

struct PlatformInfo {
  std::string name;
  std::string digest;
  std::string description = {};
  std::vector<PlatformParameter> parameters = {};
  std::vector<std::string> lacks =
      {};  ///< what was charged at the general rates, for want of its own

  void fields(Fields& io);
};

/// The name and the digest of a SimGrid file.
PlatformInfo platform_named(const std::filesystem::path& file);

enum class Mode { measured, oversubscribed, simulated };
std::vector<std::string> names_of(Mode);

template <class Choice>
std::string name_of(Choice choice) {
  return names_of(choice)[static_cast<std::size_t>(choice)];
}

/// What a simulated rank is charged for computing: its stated work, or the host's time.
enum class ClockKind { counted, host };
std::vector<std::string> names_of(ClockKind);

/// Where one real rank ran.
struct Seat {
  std::string host;
  std::string cpus;
  std::string blas_kernel;

  void fields(Fields& io);
};

/// What a record or a solve is of.
struct CaseId {
  std::string backend = {};
  int ranks = 1;
  std::string split = "balanced";
  InstanceInfo instance = {};
  Mode mode = Mode::measured;
  std::optional<PlatformInfo> platform = {};
  std::optional<ClockKind> clock = {};  ///< a simulation that names none had the host's
  std::vector<Seat> seats = {};         ///< of the last round; no part of the key

  /// `rules` are those of the fields that a record must have, and a solve need not.
  void fields(Fields& io, unsigned rules);
};

/// How an instance from files is known again, from the surest way to the least. Earlier releases
/// stored no digest, and then its name as typed stands for the content.
enum class KnownBy { content, path, last_name };

std::string instance_key(const InstanceInfo& instance, KnownBy way = KnownBy::content);
/// Equal for the same case. Oversubscribed counts as measured here.
std::string case_key(const CaseId& id, KnownBy way = KnownBy::content);

/// "20x40 16x40", with the seed and mu where they are not the default.
std::string instance_label(const InstanceInfo& instance);
/// "bq-mpi NP=2 20x40 16x40 on gescher"
std::string case_label(const CaseId& id);

}  // namespace bqbench
