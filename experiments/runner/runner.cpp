#include "experiments/runner/runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "experiments/plan/backends.hpp"
#include "experiments/plan/budget.hpp"
#include "experiments/runner/blas_kernel.hpp"
#include "experiments/runner/pace.hpp"
#include "experiments/system/host.hpp"
#include "experiments/system/progress.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

/// A case on its way to a record, or to a solve.
struct Running {
  const Case* one;
  std::variant<Record, Solve> entry;
  Forecast forecast = {};
  Pace* pace = nullptr;  ///< of its kind of job and its back-end; null if it is skipped
  std::optional<double> last_round = {};  ///< its seconds
  int rounds_left = 1;
};

/// Whether `earlier` is of the platform of `id`, and from a machine like the one of `here`.
template <class Entry>
bool ran_alike(const Entry& earlier, const CaseId& id, const Context& here) {
  const auto digest = [](const CaseId& of) { return of.platform ? of.platform->digest : ""; };
  return digest(earlier.id) == digest(id) && same_machine(earlier.context.value_or(here), here);
}

/// Whether running the case again could tell no more than `earlier` does.
bool settles(const Record& earlier, const Case& one) {
  return earlier.ok() && one.measure()->dump.empty();
}

bool settles(const Solve& earlier, const Case& one) {
  const auto& job = std::get<SolveJob>(one.job);
  if (earlier.known != job.instance.known) return false;
  if (earlier.tolerance.value_or(SolveJob().tolerance) != job.tolerance) return false;
  return earlier.ok() ||
         (earlier.status == "time_limit" && job.time_limit && earlier.time_limit >= job.time_limit);
}

bool merits_a_round(const Record& record) {
  return record.ok();
}

/// A long solve has little noise, and repeating it would take most of a study's time.
bool merits_a_round(const Solve& solve) {
  constexpr double kShareOfLimit = 0.1;
  return solve.ok() && solve.seconds->solve < kShareOfLimit * solve.time_limit.value_or(HUGE_VAL);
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

class Runner {
 public:
  Runner(const Launcher& launcher, ResultFile& results, std::string title, bool name_failures)
      : launcher_(launcher),
        results_(results),
        title_(std::move(title)),
        name_failures_(name_failures),
        forecaster_(launcher),
        choose_kernel_(launcher) {}

  /// Forecasts every case first, so that bad input shows before anything runs.
  void plan(const std::vector<Case>& cases) {
    for (const Case& one : cases) {
      std::visit([&]<class Job>(const Job&) { plan(one, typename Job::Entry{identify(one)}); },
                 one.job);
    }
    for (const Record& kept : results_.records.all()) say_once(kept.remarks);
    for (const Solve& kept : results_.solves.all()) say_once(kept.remarks);
    if (stale_ > 0) {
      progress_.note(fmt::format("{}: {} cases ran on another machine or platform, and run again",
                                 title_, stale_));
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
          if (running.rounds_left != left) continue;
          std::visit([&](auto& entry) { advance(running, entry); }, running.entry);
        }
      }
    }
    results_.save();
    return all_ok_;
  }

 private:
  template <class Entry>
  void plan(const Case& one, const Entry& blank) {
    const Entry* earlier = results_.list_for(blank).find(blank.id);
    const bool settled =
        earlier != nullptr && one.subject().trace.empty() && settles(*earlier, one);
    if (settled && ran_alike(*earlier, blank.id, results_.context())) return;
    Running running{&one, blank, forecaster_(one)};
    if (running.forecast.refusal.empty()) {
      running.pace = &paces_[{one.job.index(), blank.id.backend}];
      running.rounds_left = one.rounds;
      if (settled) ++stale_;
    } else if (one.measure() != nullptr && !one.measure()->dump.empty()) {
      throw InputError("--dump: the case cannot run: " + running.forecast.refusal);
    }
    const std::size_t group = group_index_.try_emplace(one.group, groups_.size()).first->second;
    groups_.resize(group_index_.size());
    groups_[group].push_back(std::move(running));
    ++total_;
  }

  template <class Entry>
  void advance(Running& running, Entry& entry) {
    const double start = progress_.elapsed();
    const Forecast& forecast = running.forecast;
    if (forecast.refusal.empty()) {
      show_progress(entry.asked());
      run_round(running, entry);
      running.last_round = progress_.elapsed() - start;
      running.pace->add(forecast.seconds / running.one->rounds, *running.last_round);
    } else {
      entry.reason = forecast.refusal;
      if constexpr (requires { entry.estimate; }) {
        if (forecast.over_budget) entry.estimate = {forecast.seconds, forecast.bytes};
      }
    }
    running.rounds_left = merits_a_round(entry) ? running.rounds_left - 1 : 0;
    if constexpr (requires { entry.family; }) entry.family = solver_info(entry.id.backend).family;
    if (running.rounds_left == 0) finish(entry);
  }

  void show_progress(const CaseId& id) {
    double seconds = 0;
    bool whole = true;
    for (const std::vector<Running>& group : groups_) {
      for (const auto& [one, entry, forecast, pace, last_round, rounds_left] : group) {
        if (pace == nullptr || rounds_left == 0) continue;
        const auto round = last_round ? last_round : pace->expect(forecast.seconds / one->rounds);
        seconds += rounds_left * std::min(round.value_or(0), forecast.most_seconds);
        whole &= round.has_value();
      }
    }
    progress_.show(fmt::format("{} [{}/{}] {}", title_, finished_, total_, case_label(id)), seconds,
                   whole);
  }

  template <class Entry>
  void run_round(const Running& running, Entry& entry) {
    const Placement& placement = running.one->placement;
    try {
      entry.add_round(round_of(running, entry));
      say_once(entry.remarks);
    } catch (const WorkerFailure& failure) {
      entry.fail(failure.what());
      if (!placement.simulated() && !launcher_.lack_of_cores(placement.ranks).empty()) {
        entry.id.mode = Mode::oversubscribed;
      }
    }
  }

  Record round_of(const Running& running, const Record& /*so_far*/) {
    const Case& one = *running.one;
    MeasureJob job = *one.measure();
    job.samples = (job.samples + running.rounds_left - 1) / one.rounds;
    if (running.rounds_left > 1) job.dump.clear();
    if (one.placement.simulated()) job.warmup_seconds = 0;  // simulated milliseconds are dear
    Placement placement = one.placement;
    placement.blas_kernel = choose_kernel_(one, running.forecast.pass_seconds);
    Record round = launcher_.run(job, placement, running.forecast.silence_limit);
    check_kernel(one.placement.blas_kernel, round.blas_kernel);
    for (const Seat& seat : round.id.seats) {
      check_kernel(one.placement.blas_kernel, seat.blas_kernel);
    }
    return round;
  }

  Solve round_of(const Running& running, const Solve& so_far) {
    const Case& one = *running.one;
    SolveJob job = std::get<SolveJob>(one.job);
    job.method = so_far.method;
    const double silence = running.forecast.silence_limit;
    Solve round{.id = identify(one), .tolerance = job.tolerance, .time_limit = job.time_limit};
    try {
      round = launcher_.run(job, one.placement, silence);
    } catch (const InputError& refusal) {    // of one back-end; the sweep goes on
      if (one.placement.simulated()) throw;  // the platform is at fault
      round.reason = refusal.what();
    } catch (const SilentWorker&) {
      if (one.placement.simulated() || silence < job.time_limit.value_or(HUGE_VAL)) throw;
      round.status = "time_limit";
      round.reason = "one step took over " + format_seconds(silence);
      round.seconds = Solve::Seconds{.solve = silence};
    }
    if (job.instance.known) round.hold_to(*job.instance.known);
    return round;
  }

  void say_once(const std::vector<std::string>& remarks) {
    for (const std::string& remark : remarks) {
      if (said_.insert(remark).second) progress_.note(remark);
    }
  }

  template <class Entry>
  void finish(const Entry& entry) {
    ++finished_;
    const Entry* earlier = results_.list_for(entry).find(entry.asked());
    if (entry.skipped() && earlier != nullptr && earlier->ok()) return;
    results_.list_for(entry).renew(entry);
    if (entry.skipped()) return;  // a skip costs nothing to redo
    results_.save();
    all_ok_ &= entry.ok();
    if (entry.ok() || !name_failures_) return;
    progress_.note(fmt::format("{} failed: {}", case_label(entry.asked()), entry.reason));
  }

  const Launcher& launcher_;
  ResultFile& results_;
  std::string title_;
  bool name_failures_;
  Forecaster forecaster_;
  KernelChooser choose_kernel_;
  std::map<std::string, std::size_t> group_index_;
  std::vector<std::vector<Running>> groups_;
  Progress progress_;
  std::set<std::string> said_;
  std::map<std::pair<std::size_t, std::string>, Pace> paces_;
  int stale_ = 0;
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
