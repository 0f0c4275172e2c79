#include <fmt/format.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <optional>

#include "bqbench_build.hpp"
#include "experiments/cli/command.hpp"
#include "experiments/launch/origin.hpp"
#include "experiments/launch/plugins.hpp"
#include "experiments/launch/worker_process.hpp"
#include "experiments/records/plot_input.hpp"
#include "experiments/system/installation.hpp"
#include "experiments/system/interrupts.hpp"
#include "experiments/worker/solve.hpp"

namespace bqbench {
namespace {

std::vector<Command> all_commands() {
  return {
      reproduce_command(),  //
      run_command(),        //
      compare_command(),    //
      solve_command(),      //
      calibrate_command(),  //
      plot_command(),       //
      check_command(),      //
      merge_command(),      //
      backends_command(),   //
      conformance_command(),
  };
}

template <class Body>
int exit_status_of(Body body) {
  try {
    const int status = body();
    if (std::fflush(stdout) != 0) throw InputError("cannot write to standard output");
    return status;
  } catch (const std::exception& error) {
    fmt::print(stderr, "bqbench: {}\n", error.what());
    const bool bad_input =
        dynamic_cast<const InputError*>(&error) != nullptr ||
        dynamic_cast<const std::filesystem::filesystem_error*>(&error) != nullptr;
    return bad_input ? kBadInput : kBadAnswer;
  }
}

void declare(CLI::App& app, const Command& command) {
  CLI::App* sub = app.add_subcommand(command.name, command.summary);
  sub->footer("Example:\n  " + command.example)->allow_extras();
  if (!command.operands.empty()) {
    sub->add_option("operands")->description(command.operands)->expected(0, -1)->allow_extra_args();
  }
  for (const Option& option : command.options) {
    if (option.value.empty()) {
      sub->add_flag("--" + option.name)->description(option.help)->take_last();
    } else {
      sub->add_option("--" + option.name)
          ->description(option.help)
          ->type_name(option.value)
          ->take_all();
    }
  }
}

void refuse_extras(const CLI::App& sub, const Command& command) {
  for (const std::string& extra : sub.remaining()) {
    if (extra == "--") continue;
    if (!extra.starts_with('-')) throw InputError(fmt::format("unexpected argument '{}'", extra));
    std::vector<std::string> known;
    known.reserve(command.options.size());
    for (const Option& option : command.options) known.push_back("--" + option.name);
    throw unknown_name("option", extra.substr(0, extra.find('=')), known);
  }
}

int execute(const CLI::App& sub, const Command& command, std::vector<std::string> words,
            const Origin& origin) {
  refuse_extras(sub, command);
  Settings settings;
  for (const Option& option : command.options) {
    const std::string flag = "--" + option.name;
    if (sub.count(flag) == 0) continue;
    const CLI::Option& given = *sub.get_option(flag);
    settings.set(option.name,
                 option.value.empty()
                     ? std::vector<std::string>{given.as<bool>() ? "true" : "false"}
                     : given.results(),
                 flag);
  }
  add_plugins(settings.values("plugin"));
  words.front() = "bqbench";
  const LaunchOptions own{settings.text("launcher"), settings.text("hostfile")};
  const auto run = [&](int given_ranks, const MpiSession* session) {
    const Launcher launcher(own, given_ranks, session);
    return command.run({command.operands.empty() ? std::vector<std::string>()
                                                 : sub.get_option("operands")->results(),
                        settings, join_words(words), launcher});
  };
  // Unless MPI joins the copies of this command, the first does it all.
  const bool starts_ranks = !own.launcher.empty() || !own.hostfile.empty();
  if (!origin.joinable || !command.takes_ranks || starts_ranks) {
    return origin.rank > 0 ? kSuccess : run(starts_ranks ? 0 : origin.ranks, nullptr);
  }
  if (command.name == "solve") hold_interrupts(/*heed_input=*/false);
  const MpiSession session(/*alone=*/false);
  if (session.world().rank() > 0) return serve(session);
  const int status = exit_status_of([&] { return run(session.world().size(), &session); });
  dismiss(session, status);
  return status;
}

int dispatch(int argc, char** argv, const Origin& origin) {
  CLI::App app("Reproduces, compares and guards the performance of the Birge-Qi factorization.",
               "bqbench");
  app.set_version_flag("--version",
                       fmt::format("bqbench {} ({})", build::kVersion, installation::commit()));
  app.footer(
      "Example:\n  bqbench reproduce --quick\n\nEach command has its own --help. Exit status: 0 "
      "success, 1 a bad answer, 2 bad input,\n3 check cannot decide.");
  app.get_formatter()->column_width(28);
  app.require_subcommand(1);
  std::vector<Command> commands = all_commands();
  std::vector<std::string> names;
  for (Command& command : commands) {
    command.options.push_back(
        {"plugin", "FILE", "Load back-ends from a shared library or a .py file"});
    declare(app, command);
    names.push_back(command.name);
  }
  if (argc < 2) {
    if (origin.rank == 0) fmt::print(stderr, "{}", app.help());
    return kBadInput;
  }
  const auto chosen = std::ranges::find(commands, argv[1], &Command::name);
  if (chosen == commands.end() && argv[1][0] != '-') throw unknown_name("command", argv[1], names);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return origin.rank == 0 ? app.exit(request) : kSuccess;
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{} (see --help)", error.what()));
  }
  if (chosen == commands.end()) throw InputError("the command must come first (see --help)");
  return execute(*app.get_subcommand(chosen->name), *chosen, {argv, argv + argc}, origin);
}

int program_main(int argc, char** argv) {
  // OpenBLAS and OpenMP start a thread per core as they load, before main could stop them.
  std::map<std::string, std::string> environment{
      {"OPENBLAS_NUM_THREADS", "1"}, {"OMP_NUM_THREADS", "1"}, {"OMP_THREAD_LIMIT", "1"}};
  // Under a launcher, this very process solves.
  if (argc > 1 && argv[1] == std::string_view("solve")) environment.merge(solve_environment());
  restart_with(environment, argv);
  std::signal(SIGXFSZ, SIG_IGN);  // a file-size limit then reads as a full disk does
  if (argc == 3 && argv[1] == std::string_view("worker")) return worker_main(argv);
  if (const std::string_view word = argc > 2 ? argv[1] : "";
      word == "decode" || word == "decode-given") {
    fmt::print("{}", plot_input({argv + 2, argv + argc}, /*with_absent=*/word == "decode"));
    return kSuccess;
  }
  const Origin origin = find_origin();
  try {
    return dispatch(argc, argv, origin);
  } catch (const InputError&) {
    if (origin.rank == 0) throw;
    return kSuccess;  // the first rank names the mistake, and must not be stopped before it has
  }
}

}  // namespace
}  // namespace bqbench

// NOLINTNEXTLINE(bugprone-exception-escape): only if the error itself cannot be printed
int main(int argc, char** argv) {
  return bqbench::exit_status_of([&] { return bqbench::program_main(argc, argv); });
}
