#include "experiments/launch/launcher.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>

#include "bqbench_build.hpp"
#include "experiments/launch/plugins.hpp"
#include "experiments/launch/worker_process.hpp"
#include "experiments/system/host.hpp"
#include "experiments/system/installation.hpp"
#include "generators/text/words.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

void show_progress(std::string_view line) {
  if (!line.empty()) fmt::print(stderr, "{}\n", line);
}

/// A core for each rank, unless there are too few, or the user has confined us to some CPUs:
/// Open MPI would bind outside those.
std::vector<std::string> local_binding(int ranks) {
  if (ranks > core_count()) return {"--bind-to", "none", "--mca", "mpi_yield_when_idle", "1"};
  const cpu_set_t cpus = allowed_cpus();
  const bool confined = CPU_COUNT(&cpus) < sysconf(_SC_NPROCESSORS_ONLN);
  return {"--bind-to", confined ? "none" : "core"};
}

Reply reply_of(Program program, double silence_limit) {
  Listener listener;
  program.silence_limit = silence_limit;
  program.on_line = [&](std::string_view line) { show_progress(listener.hear(line)); };
  const Ending ending = run_program(program);
  if (ending.hung) {
    throw WorkerFailure(fmt::format("the worker hung: it was silent for {} (see --timeout)",
                                    format_seconds(silence_limit)));
  }
  if (ending.status != 0 || !listener.reply()) {
    throw WorkerFailure(fmt::format("the worker {}{}", ending.describe(),
                                    ending.status == 0 ? ", and gave no answer" : ""));
  }
  return *listener.reply();
}

}  // namespace

Launcher::Launcher(LaunchOptions options, const MpiSession* session)
    : session_(session), options_(std::move(options)) {
  const auto& [line, hostfile] = options_;
  try {
    template_ = split_words(line);
  } catch (const InputError& error) {
    throw InputError(fmt::format("--launcher: {}", error.what()));
  }
  if (!line.empty() && line.find("{ranks}") == std::string::npos) {
    throw InputError("--launcher: the template must hold {ranks}");
  }
  if (!line.empty() && (line.find("{hostfile}") == std::string::npos) != hostfile.empty()) {
    throw InputError("--launcher: {hostfile} in the template and --hostfile go together");
  }
  if (!hostfile.empty() && !std::filesystem::is_regular_file(hostfile)) {
    throw InputError("--hostfile: there is no file " + hostfile);
  }
  if (template_.empty() && !hostfile.empty()) {
    template_ = {build::kMpiexec, "--hostfile", "{hostfile}", "-n", "{ranks}"};
  }
}

std::vector<std::string> Launcher::option_words() const {
  std::vector<std::string> words;
  if (!options_.launcher.empty()) words = {"--launcher", options_.launcher};
  if (!options_.hostfile.empty()) words.insert(words.end(), {"--hostfile", options_.hostfile});
  return words;
}

int Launcher::given_ranks() const {
  return session_ != nullptr ? session_->world().size() : 0;
}

bool Launcher::local() const {
  return session_ == nullptr && template_.empty();
}

Program Launcher::worker_program(const Job& job, const Placement& placement) const {
  const std::string ranks = std::to_string(placement.ranks);
  Program program;
  if (!placement.blas_kernel.empty())
    program.environment["OPENBLAS_CORETYPE"] = placement.blas_kernel;
  if (placement.simulated()) {
    program.words = {installation::simulator(), placement.platform, ranks, encode_job(job)};
    return program;
  }
  if (!local()) {
    for (const std::string& word : template_) {
      program.words.push_back(
          replaced(replaced(word, "{ranks}", ranks), "{hostfile}", options_.hostfile));
    }
  } else if (placement.ranks > 1) {
    program.environment.merge(local_mpi_environment());
    // Naming the host keeps the ranks here even inside a batch allocation.
    program.words = {build::kMpiexec,   "--host", "localhost:" + ranks,
                     "--oversubscribe", "-n",     ranks};
    for (std::string& word : local_binding(placement.ranks))
      program.words.push_back(std::move(word));
  }
  if (geteuid() == 0) {
    program.environment["OMPI_ALLOW_RUN_AS_ROOT"] = "1";
    program.environment["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1";
  }
  program.words.insert(program.words.end(), {installation::program(), "worker", encode_job(job)});
  return program;
}

Answer Launcher::answer_to(const Task& task, const Placement& placement,
                           double silence_limit) const {
  const Job job{task, plugin_paths(), placement.ranks,
                placement.ranks > 1 || placement.calls_mpi || !local()};
  Reply reply;
  if (session_ != nullptr) {
    std::string text = encode_job(job);
    session_->world().broadcast(text, 0);
    reply = do_task(task, session_, show_progress);
  } else {
    reply = reply_of(worker_program(job, placement), silence_limit);
  }
  if (!reply.input_error.empty()) throw InputError(reply.input_error);
  if (!reply.answer) throw WorkerFailure(reply.failure);
  return *reply.answer;
}

int Launcher::serve(const MpiSession& session) {
  while (true) {
    std::string text;
    session.world().broadcast(text, 0);
    if (text.size() == 1) return text[0] - '0';
    const Job job = decode_job(text);
    add_plugins(job.plugins);
    do_task(job.task, &session, show_progress);
  }
}

void Launcher::dismiss(const MpiSession& session, int status) {
  std::string text = std::to_string(status);
  session.world().broadcast(text, 0);
}

}  // namespace bqbench
