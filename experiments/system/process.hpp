#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace bqbench {

/// How bqbench ends.
enum ExitStatus { kSuccess = 0, kBadAnswer = 1, kBadInput = 2, kUndecided = 3 };

/// What is to become of a running program.
enum class Wish {
  go_on,
  wrap_up,  ///< it gets a line on standard input
  end,      ///< it is told to end, and killed if it does not
};

/// A program to start. No shell sees the words.
struct Program {
  std::vector<std::string> words;
  std::map<std::string, std::string> environment = {};  ///< on top of ours
  /// Hears each line of standard output. Without it, the program writes to our own streams.
  std::function<void(std::string_view line)> on_line = {};
  /// With `on_line`: stop the program once it has printed no line for so many seconds.
  double silence_limit = 0;
  /// With `on_line`: hears each line of standard error.
  std::function<void(std::string_view line)> on_error_line = {};
  /// While this holds, silence is no hang.
  std::function<bool()> is_waiting = {};
  /// With `on_line`: asked at least ten times a second, with the program's process id. Such a
  /// program is deaf to SIGINT and SIGTERM, on which mpiexec would kill its ranks, and is ended by
  /// SIGHUP.
  std::function<Wish(int id)> watch = {};
  /// With `on_line`: is set before each call to the `steady_seconds` at which the program wrote the
  /// line. The kernel notes that, so it holds however late we come to read.
  double* written_at = nullptr;
};

struct Ending {
  int status = 0;  ///< 128 + the number of a fatal signal; 127 if the program could not start
  bool hung = false;
  std::string errors;  ///< with `on_line`, the start of standard error

  /// "exited with status 1: ..." or "was killed by signal 9 (Killed)"
  [[nodiscard]] std::string describe() const;
};

/// Runs a program to its end. It is told to end if this process dies first.
Ending run_program(const Program& program);

/// Whether a program of this name can be started.
bool is_on_path(const std::string& name);

/// Of our environment; empty if it is not set.
std::string variable(const char* name);
/// Those whose names start with `prefix`.
std::map<std::string, std::string> variables_from(std::string_view prefix);
void forget_variables(std::initializer_list<const char*> prefixes);

/// Starts this program again unless it has these variables, which libraries read as they load.
void restart_with(const std::map<std::string, std::string>& environment, char** argv);

/// Splits at spaces outside quotes.
std::vector<std::string> split_words(std::string_view line);

/// Quotes the words that a shell would need quoted.
std::string join_words(const std::vector<std::string>& words);

}  // namespace bqbench
