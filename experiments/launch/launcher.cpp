#include "experiments/launch/launcher.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>

#include "experiments/launch/callgrind.hpp"
#include "experiments/launch/context.hpp"
#include "experiments/launch/mpiexec.hpp"
#include "experiments/launch/origin.hpp"
#include "experiments/launch/plugins.hpp"
#include "experiments/launch/worker_process.hpp"
#include "experiments/system/host.hpp"
#include "experiments/system/installation.hpp"
#include "generators/text/words.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

constexpr double kPatienceForTrial = 60;

std::vector<std::string> template_of(const LaunchOptions& options) {
  const auto& [line, hostfile] = options;
  if (!line.empty() && line.find("{ranks}") == std::string::npos) {
    throw InputError("--launcher: the template must hold {ranks}");
  }
  if (!line.empty() && (line.find("{hostfile}") == std::string::npos) != hostfile.empty()) {
    throw InputError("--launcher: {hostfile} in the template and --hostfile go together");
  }
  if (!hostfile.empty() && !std::filesystem::is_regular_file(hostfile)) {
    throw InputError("--hostfile: there is no file " + hostfile);
  }
  try {
    return split_words(line);
  } catch (const InputError& error) {
    throw InputError(fmt::format("--launcher: {}", error.what()));
  }
}

}  // namespace

Launcher::Launcher(LaunchOptions options, int given_ranks, const MpiSession* session)
    : options_(std::move(options)),
      given_ranks_(given_ranks),
      session_(session),
      allocation_(!variable("SLURM_STEP_ID").empty() || !variable("SLURM_STEP_NUM_TASKS").empty()) {
  if (session != nullptr) return;
  forget_origin();
  std::vector<std::string> words = template_of(options_);
  if (!options_.hostfile.empty()) {
    options_.hostfile = hostfile_.emplace(options_.hostfile, PlainFile::LineEnds::line_feed).path();
  }
  const bool by_slurm = words.empty() && options_.hostfile.empty() && allocation_.reaches_further();
  if (by_slurm) words = {"srun", "--export=ALL", "--ntasks={ranks}"};
  if (is_srun(words)) {
    for (const std::string& plugin : mpi_plugins_for(words)) routes_.push_back({words, plugin});
  } else if (!words.empty() || !options_.hostfile.empty()) {
    routes_.push_back({words});
  }
  if (by_slurm) routes_.emplace_back();
  // mpiexec would look for this host among the job's nodes, where it may have another name.
  if (local()) forget_variables({"SLURM_"});
}

std::vector<std::string> Launcher::option_words() const {
  std::vector<std::string> words;
  if (!options_.launcher.empty()) words = {"--launcher", options_.launcher};
  if (!options_.hostfile.empty()) words.insert(words.end(), {"--hostfile", options_.hostfile});
  return words;
}

bool Launcher::local() const {
  return session_ == nullptr && routes_.empty();
}

int Launcher::cores() const {
  if (given_ranks_ > 0) return given_ranks_;
  if (local()) return core_count();
  if (hostfile_) return hostfile_slots(options_.hostfile);
  return routes_.empty() ? 0 : allocation_.cores();
}

std::string Launcher::lack_of_cores(int ranks) const {
  const int count = given_ranks_ > 0 ? 0 : cores();
  if (count == 0 || ranks <= count) return {};
  const char* elsewhere = hostfile_ ? "slots of the host file" : "cores of the allocation";
  return fmt::format("{} ranks need more than the {} {}", ranks, count,
                     local() ? "cores here" : elsewhere);
}

Context Launcher::context(const std::string& command_line, int most_ranks) const {
  Context context = current_context(command_line, /*whole_host=*/session_ != nullptr);
  if (routes_.empty() || most_ranks == 0) return context;
  find_route(most_ranks);
  remote_context_.command = context.command;
  return remote_context_;
}

// Two ranks show whether MPI joins them.
void Launcher::find_route(int ranks) const {
  ranks = std::min(ranks, lack_of_cores(2).empty() ? 2 : 1);
  std::string troubles;
  while (ranks_tried_ < ranks) {
    std::string trouble;
    try {
      const Reply reply = supervise(worker_program({}, {.ranks = ranks}), kPatienceForTrial);
      trouble = reply.failure + reply.input_error;
      if (reply.context) {
        remote_context_ = *reply.context;
        ranks_tried_ = ranks;
        return;
      }
    } catch (const WorkerFailure& failure) {
      trouble = failure.what();
    }
    troubles += fmt::format("\n  {}\n    {}", join_words(start_words(ranks)), trouble);
    if (routes_.size() == 1) {
      throw InputError(fmt::format("cannot start {} MPI rank{}; see --launcher. This was tried:{}",
                                   ranks, ranks == 1 ? "" : "s", troubles));
    }
    routes_.erase(routes_.begin());
  }
}

std::vector<std::string> Launcher::start_words(int ranks) const {
  if (local()) return ranks > 1 ? local_mpiexec(ranks) : std::vector<std::string>();
  const Route& route = routes_.front();
  if (route.words.empty()) return remote_mpiexec(ranks, options_.hostfile);
  std::vector<std::string> words = route.words;
  for (std::string& word : words) {
    word =
        replaced(replaced(word, "{ranks}", std::to_string(ranks)), "{hostfile}", options_.hostfile);
  }
  return is_srun(words) ? allocation_.complete(words, ranks, route.plugin) : words;
}

Program Launcher::worker_program(std::optional<Task> task, const Placement& placement) const {
  Job job{std::move(task), variables_from("OPENBLAS_"), plugin_paths(), placement.ranks};
  job.environment.merge(variables_from("BQBENCH_PYTHON"));  // for plug-ins on other hosts
  if (!placement.blas_kernel.empty()) job.environment["OPENBLAS_CORETYPE"] = placement.blas_kernel;
  if (job.task && std::holds_alternative<SolveJob>(*job.task)) {
    job.environment.merge(solve_environment());
  }
  Program program{.words = {}, .environment = job.environment};
  if (placement.simulated()) {
    program.words = {installation::simulator(), placement.platform, std::to_string(placement.ranks),
                     encode_job(job)};
    return program;
  }
  program.words = start_words(placement.ranks);
  job.launched = !program.words.empty();
  job.needs_mpi = job.launched || placement.calls_mpi;
  if (local()) program.environment.merge(local_mpi_environment());
  if (geteuid() == 0) {
    program.environment["OMPI_ALLOW_RUN_AS_ROOT"] = "1";
    program.environment["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1";
  }
  program.words.insert(program.words.end(), {installation::program(), "worker", encode_job(job)});
  if (!placement.callgrind_folder.empty()) put_under_callgrind(program, placement.callgrind_folder);
  return program;
}

Answer Launcher::answer_to(const Task& task, const Placement& placement,
                           double silence_limit) const {
  Reply reply;
  if (session_ != nullptr) {
    std::string text = encode_job({.task = task, .plugins = plugin_paths()});
    session_->world().broadcast(text, 0);
    reply = do_task(task, session_, show_progress);
  } else {
    if (!local() && !placement.simulated()) find_route(placement.ranks);
    reply = supervise(worker_program(task, placement), silence_limit);
  }
  if (!reply.input_error.empty()) throw InputError(reply.input_error);
  if (!reply.answer) throw WorkerFailure(reply.failure);
  return *reply.answer;
}

}  // namespace bqbench
