#pragma once

#include "experiments/launch/launcher.hpp"
#include "experiments/plan/settings.hpp"
#include "experiments/regression/judgement.hpp"

namespace bqbench {

/// Runs this build and the one that --against names on the spec of that name, or on the default
/// cases if it is empty. Throws InputError.
Judgement judge_against(const std::string& spec_name, const Settings& flags,
                        const Launcher& launcher, const Thresholds& thresholds, Gates gates);

}  // namespace bqbench
