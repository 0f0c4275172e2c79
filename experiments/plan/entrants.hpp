#pragma once

#include "experiments/plan/spec.hpp"

namespace bqbench {

/// Fits the back-ends of a shipped spec to this build and to the flag --backend. A sweep that is
/// left with none loses the setting.
///
/// On the user's own problems, all that are asked for and all plug-ins join each kind of sweep that
/// can take them. Other experiments have their back-ends for a reason, and name those that they
/// leave out on standard error.
void choose_entrants(Spec& spec, const Settings& flags, bool users_problems);

}  // namespace bqbench
