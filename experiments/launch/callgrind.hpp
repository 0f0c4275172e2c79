#pragma once

#include <filesystem>
#include <istream>
#include <string>

#include "experiments/records/record.hpp"
#include "experiments/system/process.hpp"

namespace bqbench {

/// Why instructions cannot be counted here; empty if they can.
std::string lack_of_callgrind();

/// Makes a worker run under Callgrind, which leaves a dump in `folder` for each marked phase.
void put_under_callgrind(Program& worker, const std::filesystem::path& folder);

/// The dump of the phase with that number, from 1.
std::filesystem::path callgrind_dump(const std::filesystem::path& folder, int number);

/// Each function's own instructions. The allocator's are left out, since they depend on all that
/// the process did before. Throws WorkerFailure unless the dump is whole.
Record::Profile read_callgrind_dump(std::istream& dump);

}  // namespace bqbench
