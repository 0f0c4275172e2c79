#include "experiments/runner/instructions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <set>
#include <span>

#include "experiments/launch/callgrind.hpp"
#include "experiments/system/progress.hpp"
#include "experiments/system/temporary_folder.hpp"

namespace bqbench {
namespace {

constexpr double kPatienceForValgrind = 120;
/// It emulates each lane of a fused multiply-add, and a case runs twice.
constexpr double kSlowdownOfValgrind = 5000;
/// A job must fit in one word of a command line.
constexpr std::size_t kMostCasesAtOnce = 100;

struct Uncounted {
  const Case* one;
  Record record;
};

/// In one process. Throws WorkerFailure or InputError.
void count_together(std::span<Uncounted> batch, const Launcher& launcher) {
  const TemporaryFolder dumps;
  CountJob job;
  Placement placement{.callgrind_folder = dumps.path()};
  double slowest = 0;
  for (const auto& [one, record] : batch) {
    job.cases.push_back(*one->measure());
    placement.calls_mpi |= one->placement.calls_mpi;
    slowest = std::max(slowest, median(record.seconds.analyze) + median(record.seconds.factorize) +
                                    median(record.seconds.solve));
  }
  const CountedAnswers answers =
      launcher.run(job, placement, kPatienceForValgrind + kSlowdownOfValgrind * slowest);
  int dumps_read = 0;
  const auto next_profile = [&] {
    std::ifstream dump(callgrind_dump(dumps.path(), ++dumps_read));
    return read_callgrind_dump(dump);
  };
  for (std::size_t i = 0; i < batch.size(); ++i) {
    // Valgrind's CPU takes other kernels than the plain run did.
    Record answer;
    answer.judge(answers.backward_errors.at(i));
    if (!answer.ok()) throw WorkerFailure(answer.reason);
    batch[i].record.instructions = {next_profile(), next_profile(), next_profile()};
  }
}

/// Halves a batch that fails, so that a case which Valgrind cannot run costs only its own counts.
void count_or_excuse(std::span<Uncounted> batch, const Launcher& launcher) {
  try {
    count_together(batch, launcher);
  } catch (const std::runtime_error& failure) {
    if (batch.size() == 1) {
      batch[0].record.uncounted = fmt::format("under Valgrind, {}", failure.what());
      return;
    }
    count_or_excuse(batch.first(batch.size() / 2), launcher);
    count_or_excuse(batch.subspan(batch.size() / 2), launcher);
  }
}

}  // namespace

void count_instructions(const std::vector<Case>& cases, const Launcher& launcher,
                        ResultFile& results) {
  std::vector<Uncounted> wanted;
  for (const Case& one : cases) {
    if (!one.count_instructions) continue;
    const Record* record = results.records.find(identify(one));
    if (record == nullptr || !record->ok() || record->instructions) continue;
    wanted.push_back({&one, *record});
  }
  if (wanted.empty()) return;
  const std::string lack = launcher.local() && launcher.given_ranks() == 0
                               ? lack_of_callgrind()
                               : "instructions are not counted under a launcher";
  for (Uncounted& entry : wanted) entry.record.uncounted = lack;
  for (std::size_t first = 0; lack.empty() && first < wanted.size(); first += kMostCasesAtOnce) {
    const std::size_t count = std::min(kMostCasesAtOnce, wanted.size() - first);
    count_or_excuse(std::span(wanted).subspan(first, count), launcher);
  }

  Progress progress;
  std::set<std::string> said;
  for (auto& [one, record] : wanted) {
    if (!record.uncounted.empty() && said.insert(record.uncounted).second) {
      progress.note("no instructions counted: " + record.uncounted);
    }
    record.stored.clear();
    results.records.put(std::move(record));
  }
  results.save();
}

}  // namespace bqbench
