#include "experiments/cli/plot.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "experiments/cli/command.hpp"
#include "experiments/system/installation.hpp"

namespace bqbench {
namespace {

int plot_files(const Invocation& invocation) {
  if (invocation.operands.empty()) throw InputError("plot needs at least one result file");
  std::vector<std::string> arguments{"--out=" + invocation.settings.text("out", "."), "--"};
  arguments.insert(arguments.end(), invocation.operands.begin(), invocation.operands.end());
  return Plotter().run(arguments);
}

}  // namespace

Plotter::Plotter() {
  const std::vector<std::string> candidates = installation::python_candidates();
  for (const std::string& candidate : candidates) {
    const Program probe{
        .words = {candidate, "-c", "import sys; del sys.path[0]; import matplotlib"},
        .on_line = [](std::string_view) {}};
    if (run_program(probe).status != 0) continue;
    python_ = candidate;
    return;
  }
  throw InputError(fmt::format(
      "no Python with matplotlib was found (tried {}); install python3-matplotlib, or name an "
      "interpreter in BQBENCH_PYTHON",
      fmt::join(candidates, ", ")));
}

int Plotter::run(const std::vector<std::string>& arguments) const {
  // As `-m`, but with the package's folder where `-m` would search the user's current one.
  const std::string start =
      "import runpy, sys; sys.path[0] = sys.argv.pop(1); "
      "runpy.run_module('bqbench_plots', run_name='__main__')";
  Program program{{python_, "-B", "-c", start, installation::data() / "python"},
                  {{"BQBENCH", installation::program()}}};
  program.words.insert(program.words.end(), arguments.begin(), arguments.end());
  const int status = run_program(program).status;
  return status <= kBadInput ? status : kBadAnswer;
}

Command plot_command() {
  return {"plot",
          "Draw figures, tables and reports from saved results alone",
          "bqbench plot results/reference/*.json --out results/latest",
          "FILE...: result files, or folders of them",
          {{"out", "DIR", "Where to write (default: the current folder)"}},
          plot_files,
          /*takes_ranks=*/false};
}

}  // namespace bqbench
