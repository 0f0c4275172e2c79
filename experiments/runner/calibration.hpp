#pragma once

#include <filesystem>
#include <vector>

#include "experiments/plan/cases.hpp"
#include "experiments/records/result_file.hpp"
#include "experiments/runner/host_rates.hpp"

namespace bqbench {

/// The file that `host` stands for on the counted clock: one for each host name, in the user's
/// cache. Empty if there is no home.
std::filesystem::path stored_host_platform();

/// Measures the specs "calibration" and "calibration-solves", and writes the platform file. Throws
/// WorkerFailure if an answer is wrong.
Calibration calibrate(const Launcher& launcher, const std::filesystem::path& file, bool quick);

/// The platform itself; or for `host` the stored rates, which are measured first if there are none.
std::string calibrated(const std::string& platform, const Launcher& launcher);

/// Points the counted cases on `host` at measured rates: the stored ones, which are measured first
/// if there are none. Cases marked `calibrate` get fresh ones in `folder`, and the measured among
/// them take turns with that calibration. If it fails, drops the cases on `host` and returns false.
bool use_calibrated_host(std::vector<Case>& cases, const Launcher& launcher, ResultFile& results,
                         const std::filesystem::path& folder);

}  // namespace bqbench
