#include "experiments/runner/runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "experiments/launch/plugins.hpp"
#include "experiments/plan/budget.hpp"
#include "experiments/runner/blas_kernel.hpp"
#include "experiments/runner/whole_solve.hpp"
#include "experiments/system/host.hpp"
#include "experiments/system/progress.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

/// A case on its way to a record, or to a solve.
struct Running {
  const Case* one;
  Record record;
  Forecast forecast;
  double round_seconds;  ///< forecast at first, then as the last round took
  int rounds_left;
  std::vector<Solve> solves = {};
};

/// Whether the list has the case as ok, and from a machine like the one of `here`.
template <class Entry>
bool holds_ok(const CaseList<Entry>& list, const CaseId& id, const Context& here) {
  const auto digest = [](const CaseId& of) { return of.platform ? of.platform->digest : ""; };
  const Entry* earlier = list.find(id);
  return earlier != nullptr && earlier->ok() && digest(earlier->id) == digest(id) &&
         same_machine(earlier->context.value_or(here), here);
}

/// On any machine. A skip here must not replace that.
bool was_ok(const ResultFile& results, const Case& one) {
  const auto is_ok = [](const auto* entry) { return entry != nullptr && entry->ok(); };
  return one.whole_solve ? is_ok(results.solves.find(identify(one)))
                         : is_ok(results.records.find(identify(one)));
}

bool is_done(const ResultFile& results, const Case& one) {
  CaseId id = identify(one);
  const Context& here = results.context();
  if (!one.whole_solve) return one.job.dump.empty() && holds_ok(results.records, id, here);
  if (holds_ok(results.solves, id, here)) return true;
  if (id.backend != kAutomaticBackend) return false;
  // Where "auto" chose one back-end alone, the solve has that one's name. The first release noted
  // neither choice nor settings, and took bq-sparse for sparse blocks.
  return std::ranges::any_of(program_backends().all(), [&](const BackendInfo& info) {
    id.backend = info.name;
    if (!holds_ok(results.solves, id, here)) return false;
    const Solve& solve = *results.solves.find(id);
    return !solve.choice.empty() || (info.name == "bq-sparse" && solve.backend_settings.empty() &&
                                     one.job.instance.sparse());
  });
}

/// OpenBLAS silently takes its own choice for a name that it does not know.
void check_kernel(const std::string& wanted, const std::string& ran) {
  if (wanted.empty() || wanted == "fastest" || ran.empty()) return;
  if (lower_case(wanted) == lower_case(ran)) return;
  throw InputError(
      fmt::format("--blas-kernel: OpenBLAS ran {}, not {}. Under a launcher, set "
                  "OPENBLAS_CORETYPE instead",
                  ran, wanted));
}

/// A round that was not optimal if there is one, or else the one of median time.
Solve typical_solve(std::vector<Solve> rounds) {
  if (!rounds.back().ok()) return rounds.back();
  std::ranges::sort(rounds, {}, [](const Solve& solve) { return solve.seconds->solve; });
  return rounds[rounds.size() / 2];
}

class Runner {
 public:
  Runner(const Launcher& launcher, ResultFile& results, std::string title, bool name_failures)
      : launcher_(launcher),
        results_(results),
        title_(std::move(title)),
        name_failures_(name_failures),
        choose_kernel_(launcher) {}

  /// Forecasts every case first, so that bad input shows before anything runs.
  void plan(const std::vector<Case>& cases) {
    Forecaster forecaster(launcher_);
    std::map<std::string, std::size_t> group_index;
    int stale = 0;
    for (const Case& one : cases) {
      if (is_done(results_, one)) continue;
      const Forecast forecast = forecaster(one);
      const bool runs = forecast.refusal.empty();
      if (runs && one.job.dump.empty() && was_ok(results_, one)) ++stale;
      if (!runs && !one.job.dump.empty()) {
        throw InputError("--dump: the case cannot run: " + forecast.refusal);
      }
      const std::size_t group = group_index.try_emplace(one.group, groups_.size()).first->second;
      groups_.resize(group_index.size());
      groups_[group].push_back({&one, Record{identify(one)}, forecast,
                                runs ? forecast.seconds / one.rounds : 0, runs ? one.rounds : 1});
      seconds_left_ += runs ? forecast.seconds : 0;
      ++total_;
    }
    for (const Record& kept : results_.records.all()) say_once(kept.remarks);
    for (const Solve& kept : results_.solves.all()) say_once(kept.remarks);
    if (stale > 0) {
      progress_.note(fmt::format("{}: {} cases ran on another machine or platform, and run again",
                                 title_, stale));
    }
    if (total_ < cases.size()) {
      progress_.note(fmt::format("{}: {} of {} cases are done already", title_,
                                 cases.size() - total_, cases.size()));
    }
  }

  bool run() {
    for (std::vector<Running>& group : groups_) {
      // Cases with fewer rounds join later, so that records end in the order of the sweep.
      const int rounds = std::ranges::max(group, {}, &Running::rounds_left).rounds_left;
      for (int left = rounds; left > 0; --left) {
        for (Running& running : group) {
          if (running.rounds_left == left) advance(running);
        }
      }
    }
    results_.save();
    return all_ok_;
  }

 private:
  void advance(Running& running) {
    Record& record = running.record;
    const double start = progress_.elapsed();
    const Forecast& forecast = running.forecast;
    if (forecast.refusal.empty()) {
      progress_.show(fmt::format("{} [{}/{}] {}", title_, finished_, total_, case_label(record.id)),
                     seconds_left_);
      run_round(running);
    } else {
      record.reason = forecast.refusal;
      if (forecast.over_budget) record.estimate = {forecast.seconds, forecast.bytes};
    }
    seconds_left_ -= running.round_seconds * running.rounds_left;
    running.round_seconds = progress_.elapsed() - start;
    running.rounds_left = record.ok() ? running.rounds_left - 1 : 0;
    seconds_left_ += running.round_seconds * running.rounds_left;
    if (running.rounds_left == 0) finish(running);
  }

  void run_round(Running& running) {
    const Placement& placement = running.one->placement;
    try {
      running.one->whole_solve ? solve_once(running) : measure_once(running);
    } catch (const WorkerFailure& failure) {
      running.solves.clear();
      running.record.status = Status::failed;
      running.record.reason = failure.what();
      if (!placement.simulated() && !launcher_.lack_of_cores(placement.ranks).empty()) {
        running.record.id.mode = Mode::oversubscribed;
      }
    }
  }

  void measure_once(Running& running) {
    const Case& one = *running.one;
    MeasureJob job = one.job;
    job.samples = (one.job.samples + running.rounds_left - 1) / one.rounds;
    if (running.rounds_left > 1) job.dump.clear();
    if (one.placement.simulated()) job.warmup_seconds = 0;  // simulated milliseconds are dear
    Placement placement = one.placement;
    placement.blas_kernel = choose_kernel_(one, running.forecast.pass_seconds);
    Record round = launcher_.run(job, placement, running.forecast.silence_limit);
    check_kernel(one.placement.blas_kernel, round.blas_kernel);
    for (const Seat& seat : round.id.seats) {
      check_kernel(one.placement.blas_kernel, seat.blas_kernel);
    }
    say_once(round.remarks);
    running.record.add_round(std::move(round));
  }

  void solve_once(Running& running) {
    const Case& one = *running.one;
    const Solve& solve = running.solves.emplace_back(
        run_solve(launcher_, {.instance = one.job.instance, .backend = one.job.backend},
                  one.placement.ranks, running.forecast.silence_limit));
    say_once(solve.remarks);
    running.record.status = solve.ok() ? Status::ok : Status::failed;
    running.record.reason = solve.reason;
  }

  void say_once(const std::vector<std::string>& remarks) {
    for (const std::string& remark : remarks) {
      if (said_.insert(remark).second) progress_.note(remark);
    }
  }

  void finish(Running& running) {
    ++finished_;
    const Record& record = running.record;
    if (record.status == Status::failed) {
      all_ok_ = false;
      if (name_failures_)
        progress_.note(fmt::format("{} failed: {}", case_label(record.id), record.reason));
    }
    if (record.status == Status::skipped && was_ok(results_, *running.one)) return;
    if (!running.one->whole_solve) {
      results_.records.renew(record);
    } else if (!running.solves.empty()) {
      results_.solves.renew(typical_solve(std::move(running.solves)));
    } else {
      results_.solves.renew({record.id, name_of(record.status), record.reason});
    }
    if (record.status != Status::skipped) results_.save();  // a skip costs nothing to redo
  }

  const Launcher& launcher_;
  ResultFile& results_;
  std::string title_;
  bool name_failures_;
  KernelChooser choose_kernel_;
  std::vector<std::vector<Running>> groups_;
  Progress progress_;
  std::set<std::string> said_;
  double seconds_left_ = 0;
  std::size_t total_ = 0;
  std::size_t finished_ = 0;
  bool all_ok_ = true;
};

}  // namespace

bool run_cases(const std::vector<Case>& cases, const Launcher& launcher, ResultFile& results,
               const std::string& title, bool name_failures) {
  Runner runner(launcher, results, title, name_failures);
  runner.plan(cases);
  return runner.run();
}

}  // namespace bqbench
