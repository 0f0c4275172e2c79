// An installed program as an LpSolver. It gets the deterministic equivalent and tries each of its
// methods. The fastest one whose answer passes our own check counts, with its time alone.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "experiments/system/host.hpp"
#include "experiments/system/interrupts.hpp"
#include "experiments/system/process.hpp"
#include "experiments/system/temporary_folder.hpp"
#include "experiments/worker/lp_solver.hpp"
#include "generators/lp/mps_writer.hpp"

namespace bqbench {
namespace {

/// Its tolerances are absolute, so where probabilities are small it needs tighter ones.
constexpr double kTightening = 1e-2;
constexpr double kLeastSecondsToRead = 5;
constexpr double kReadsPerWrite = 20;
constexpr double kSecondsBetweenLooks = 0.05;
constexpr double kMostShareOfMemory = 0.8;

struct Trial {
  std::string label = {};
  LpSolution solution = {};
  bool wrong = false;  ///< it claims an optimum that fails the check
  OutsideProgram::Log log = {};
  double seconds = 0;
  double peak_bytes = 0;

  /// The least is the one to report.
  [[nodiscard]] std::pair<int, double> rank() const {
    const std::array order{LpStatus::optimal, LpStatus::interrupted, LpStatus::infeasible,
                           LpStatus::unbounded, LpStatus::time_limit};
    const auto place = static_cast<int>(std::ranges::find(order, solution.status) - order.begin());
    return {2 * place + (wrong ? 0 : 1), seconds};
  }
};

/// y for all rows, and in the LP's own sense. The file leaves out the rows without a bound.
std::optional<std::vector<double>> duals_of(const LinearProgram& lp,
                                            std::span<const double> given) {
  std::vector<double> y(lp.row_lower.size());
  std::size_t next = 0;
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (std::isinf(lp.row_lower[i]) && std::isinf(lp.row_upper[i])) continue;
    if (next == given.size()) return std::nullopt;
    y[i] = lp.maximize ? -given[next++] : given[next++];
  }
  return y;
}

class Race {
 public:
  Race(const OutsideProgram& program, const LinearProgram& lp, const SolveJob& job,
       const Worker& worker)
      : program_(program), lp_(lp), job_(job), worker_(worker) {
    const double start = steady_seconds();
    std::ofstream out(mps_);
    write_mps(lp, out);
    if (!out.flush()) throw std::runtime_error("cannot write " + mps_.string());
    seconds_to_read_ = kLeastSecondsToRead + kReadsPerWrite * (steady_seconds() - start);
  }

  /// No method runs for longer than the best one so far took.
  std::vector<Trial> run() {
    std::vector<Trial> trials;
    double limit = job_.time_limit.value_or(HUGE_VAL);
    for (const std::string& method : program_.methods) {
      for (const double tolerance : {job_.tolerance, kTightening * job_.tolerance}) {
        const std::string label = fmt::format("{} at {:g}", method, tolerance);
        if (!job_.method.empty() && job_.method != label) continue;
        Trial& trial = trials.emplace_back(Trial{label});
        attempt({mps_, folder_.path() / "answer", method, tolerance}, limit, trial);
        if (job_.show_log) worker_.report(describe_trial(trial));
        if (trial.solution.status == LpStatus::interrupted) return trials;
        if (trial.solution.status == LpStatus::optimal) limit = std::min(limit, trial.seconds);
        if (!trial.wrong) break;
      }
    }
    return trials;
  }

  static std::string describe_trial(const Trial& trial) {
    const std::string& reason = trial.solution.reason;
    return fmt::format("{}: {} after {}", trial.label, reason.empty() ? "optimal" : reason,
                       format_seconds(trial.seconds));
  }

 private:
  // Its own time limit would not do, since neither program heeds that inside a factorization.
  void attempt(const OutsideProgram::Request& request, double limit, Trial& trial) {
    remove(request.answer);
    OutsideProgram::Log& log = trial.log;
    double start = steady_seconds();
    bool speaks = false;  // until then, the process may be a copy of ours
    const auto stop = [&](LpStatus status, std::string reason) {
      trial.solution.status = status;
      trial.solution.reason = std::move(reason);
      return Wish::end;
    };
    // Its lines are timed as they come, so they must not wait in a buffer.
    Program run{{"stdbuf", "--output=L", program_.name}};
    std::ranges::copy(program_.arguments(request), std::back_inserter(run.words));
    double written_at = 0;
    run.written_at = &written_at;
    run.on_line = [&](std::string_view line) {
      speaks = true;
      const bool was_reading = !log.has_read;
      if (log.verdict.empty()) trial.seconds = written_at - start;
      program_.hear(line, log);
      if (was_reading && log.has_read) start = written_at;
    };
    double next_look = 0;  // seldom, since we may share its core
    run.watch = [&](int id) {
      if (log.verdict.empty() && steady_seconds() < next_look) return Wish::go_on;
      next_look = steady_seconds() + kSecondsBetweenLooks;
      worker_.report("");
      if (speaks) trial.peak_bytes = std::max(trial.peak_bytes, peak_rss_bytes(id));
      if (interrupt_count() > 0) return stop(LpStatus::interrupted, "interrupted");
      if (!log.verdict.empty()) return Wish::go_on;
      trial.seconds = steady_seconds() - start;
      if (trial.peak_bytes > most_bytes_) return stop(LpStatus::numerical_failure, "out of memory");
      const bool overruns =
          trial.seconds > limit + (log.has_read ? kSecondsBetweenLooks : seconds_to_read_);
      return overruns ? stop(LpStatus::time_limit, "stopped") : Wish::go_on;
    };
    const Ending ending = run_program(run);
    trial.seconds = std::max(trial.seconds, log.least_seconds);
    if (!trial.solution.reason.empty()) return;
    if (log.verdict.empty()) {
      trial.solution.reason = ending.describe();
    } else if (trial.seconds > job_.time_limit.value_or(HUGE_VAL)) {
      stop(LpStatus::time_limit, "ended late");
    } else {
      judge(program_.read_answer(request.answer), trial);
    }
  }

  void judge(OutsideProgram::Answer answer, Trial& trial) const {
    const std::string& verdict = trial.log.verdict;
    LpSolution& solution = trial.solution;
    if (verdict == "infeasible" || verdict == "unbounded") {
      solution.status = verdict == "infeasible" ? LpStatus::infeasible : LpStatus::unbounded;
      solution.reason = fmt::format("says {}, which is not checked,", verdict);
      return;
    }
    std::optional<std::vector<double>> y = duals_of(lp_, answer.y);
    if (!y || answer.x.size() != lp_.cost.size()) {
      solution.reason = fmt::format("says {} and gives no answer", verdict);
      return;
    }
    const double tolerance = kToleranceOfClaims * job_.tolerance;
    solution = verify_solution(lp_, std::move(answer.x), std::move(*y), tolerance);
    // A feasible x with the known optimum needs no y, which HiGHS's postsolve can spoil when there
    // is no crossover.
    const std::optional<KnownAnswer>& known = job_.instance.known;
    trial.wrong = known ? !(solution.primal_residual <= tolerance &&
                            known->admits(solution.objective, job_.tolerance))
                        : solution.status != LpStatus::optimal;
    solution.status = trial.wrong ? LpStatus::numerical_failure : LpStatus::optimal;
    solution.reason.clear();
    if (!trial.wrong) return;
    solution.reason = fmt::format(
        "says {} at {:.10g}, with residuals of {:.1e} and {:.1e} and a gap of {:.1e},", verdict,
        solution.objective, solution.primal_residual, solution.dual_residual, solution.gap);
  }

  const OutsideProgram& program_;
  const LinearProgram& lp_;
  const SolveJob& job_;
  const Worker& worker_;
  TemporaryFolder folder_;
  std::filesystem::path mps_ = folder_.path() / "problem.mps";
  double most_bytes_ = kMostShareOfMemory * memory_bytes();
  double seconds_to_read_ = 0;
};

}  // namespace

LpSolution solve_outside(const OutsideProgram& program, const LinearProgram& lp,
                         const SolveJob& job, const Worker& worker, Solve& result) {
  std::vector<Trial> trials = Race(program, lp, job, worker).run();
  std::vector<std::string> accounts(trials.size());
  std::ranges::transform(trials, accounts.begin(), Race::describe_trial);
  Trial& best = *std::ranges::min_element(trials, {}, &Trial::rank);
  result.version = best.log.version;
  result.method = best.label;
  result.backend_settings[program.name] = fmt::format("{}", fmt::join(accounts, "; "));
  result.seconds->solve = best.seconds;
  result.peak_rss_bytes = best.peak_bytes;
  if (best.wrong && best.log.verdict == "optimal") result.status = kWrongOptimum;
  best.solution.iterations = best.log.iterations;
  best.solution.reason = result.backend_settings[program.name];
  return std::move(best.solution);
}

}  // namespace bqbench
