#include "experiments/launch/slurm.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <numeric>

#include "experiments/launch/mpiexec.hpp"
#include "experiments/system/host.hpp"
#include "experiments/system/process.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

constexpr double kPatienceForSinfo = 20;

bool has_option(const std::vector<std::string>& words, std::initializer_list<const char*> starts) {
  return std::ranges::any_of(words, [&](const std::string& word) {
    return std::ranges::any_of(starts, [&](const char* start) { return word.starts_with(start); });
  });
}

/// "4(x2),3" is 4, 4, 3.
std::vector<int> counts_in(const std::string& list) {
  std::vector<int> counts;
  for (const std::string& item : split_at(list, ',')) {
    int count = 0;
    int nodes = 1;
    if (std::sscanf(item.c_str(), "%6d(x%6d)", &count, &nodes) > 0 && count > 0 && nodes > 0) {
      counts.insert(counts.end(), nodes, count);
    }
  }
  return counts;
}

}  // namespace

Allocation::Allocation(bool in_step) : in_step_(in_step) {
  if (!variable("SLURM_JOB_ID").empty())
    node_cpus_ = counts_in(variable("SLURM_JOB_CPUS_PER_NODE"));
}

bool Allocation::reaches_further() const {
  if (node_cpus_.size() != 1) return !node_cpus_.empty();
  const cpu_set_t cpus = allowed_cpus();
  return variable("SLURMD_NODENAME").empty() || CPU_COUNT(&cpus) < node_cpus_.front();
}

// Slurm's CPUs are hardware threads, where a core has several.
const std::vector<int>& Allocation::node_cores() const {
  if (node_cores_.size() == node_cpus_.size()) return node_cores_;
  int threads = 1;
  run_program({.words = {"sinfo", "--noheader", "--Node", "--format=%c %X %Y",
                         "--nodes=" + variable("SLURM_JOB_NODELIST")},
               .on_line =
                   [&](std::string_view line) {
                     int cpus = 0, sockets = 0, cores = 0;
                     std::sscanf(std::string(line).c_str(), "%6d %4d %4d", &cpus, &sockets, &cores);
                     if (sockets * cores > 0) threads = std::max(threads, cpus / (sockets * cores));
                   },
               .silence_limit = kPatienceForSinfo});
  // A job that asked for fewer threads, as by --hint=nomultithread, has only those counted.
  const std::int64_t asked = parse_integer(variable("SLURM_THREADS_PER_CORE")).value_or(0);
  if (asked > 0 && asked < threads) threads = static_cast<int>(asked);
  for (const int cpus : node_cpus_) node_cores_.push_back(std::max(1, cpus / threads));
  return node_cores_;
}

int Allocation::cores() const {
  return std::accumulate(node_cores().begin(), node_cores().end(), 0);
}

std::vector<std::string> Allocation::complete(std::vector<std::string> srun, int ranks,
                                              const std::string& plugin) const {
  std::vector<std::string> options{"--kill-on-bad-exit=1"};
  if (!plugin.empty()) options.push_back("--mpi=" + plugin);
  if (in_step_ && !has_option(srun, {"--exclusive"})) options.emplace_back("--overlap");
  const bool placed = has_option(
      srun, {"-N", "--nodes", "--ntasks-per", "-m", "--distribution", "-w", "--nodelist", "-c",
             "--cpus-per-task", "--threads-per-core", "--hint", "-B", "--extra-node-info"});
  if (!placed && ranks <= cores()) {
    int nodes = 0;
    for (int left = ranks; left > 0;) left -= node_cores()[nodes++];
    // One CPU alone is a hardware thread, and a step would get just so many, two to a core.
    options.insert(
        options.end(),
        {fmt::format("--nodes={}", nodes), "--cpus-per-task=1", "--threads-per-core=1",
         fmt::format("--ntasks-per-node={}", std::min(ranks, std::ranges::max(node_cores()))),
         "--distribution=block:block,pack"});
  }
  if (!has_option(srun, {"--cpu-bind", "--cpu_bind", "--hint"}))
    options.emplace_back("--cpu-bind=cores");
  srun.insert(srun.begin() + 1, options.begin(), options.end());
  return srun;
}

bool is_srun(const std::vector<std::string>& words) {
  return !words.empty() && std::filesystem::path(words.front()).filename() == "srun";
}

std::vector<std::string> mpi_plugins_for(const std::vector<std::string>& srun) {
  if (has_option(srun, {"--mpi"})) return {""};
  std::vector<std::string> plugins{"pmix", "pmi2"};
  if (!is_open_mpi()) std::ranges::reverse(plugins);
  plugins.insert(variable("SLURM_MPI_TYPE").empty() ? plugins.end() : plugins.begin(), "");
  return plugins;
}

}  // namespace bqbench
