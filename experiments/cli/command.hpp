#pragma once

#include <functional>
#include <string>
#include <vector>

#include "experiments/launch/launcher.hpp"
#include "experiments/plan/settings.hpp"

namespace bqbench {

/// What the user typed.
struct Invocation {
  std::vector<std::string> operands;
  Settings settings;
  std::string command_line;
  const Launcher& launcher;

  /// For the results of a run on up to so many real ranks.
  [[nodiscard]] Context context(int most_ranks) const {
    Context found = launcher.context(command_line, most_ranks);
    found.label = settings.text("label");
    return found;
  }
};

/// A command of the program. `main.cpp` lists them, and alone includes the slow CLI11 header.
struct Command {
  std::string name;
  std::string summary;
  std::string example;
  std::string operands;  ///< their placeholder in the help; empty if it takes none
  std::vector<Option> options;
  /// Returns the exit status. An InputError gives status 2.
  std::function<int(const Invocation&)> run;
  /// Whether the ranks of an outside launcher do its work. Any other command needs no MPI.
  bool takes_ranks = true;
};

inline Option label_option() {
  return {"label", "TEXT", "Your own name for this point of a history, such as your commit"};
}

inline std::vector<Option> launcher_options() {
  return {{"launcher", "TEMPLATE",
           "Start ranks with this, such as 'srun -n {ranks}'; {hostfile} is filled in too"},
          {"hostfile", "FILE", "Hosts for mpiexec or for the launcher"}};
}

Command reproduce_command();
Command run_command();
Command compare_command();
Command solve_command();
Command calibrate_command();
Command plot_command();
Command check_command();
Command merge_command();
Command backends_command();
Command conformance_command();

}  // namespace bqbench
