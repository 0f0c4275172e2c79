// Clp, through its command line and its binary solution file.

#include <fmt/format.h>

#include <array>
#include <cstdio>
#include <fstream>

#include "experiments/worker/outside_program.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

std::vector<std::string> clp_arguments(const OutsideProgram::Request& request) {
  const std::string tolerance = fmt::format("{}", request.tolerance);
  return {
      "-import",    request.mps, "-primalTolerance",   tolerance,       "-dualTolerance", tolerance,
      "-crossover", "off",       '-' + request.method, "-saveSolution", request.answer};
}

// It ends with "Optimal objective -3.68 - 25 iterations time 0.002, Presolve 0.00".
void hear_clp(std::string_view line, OutsideProgram::Log& log) {
  constexpr double kClockStep = 0.012;
  if (line.starts_with("Coin LP version ")) {
    log.version = replaced(split_at(line, ' ').at(3), ",", "");
  }
  if (line.starts_with("Model was imported")) log.has_read = true;
  if (line.find(" iterations time ") == line.npos) return;
  log.verdict = lower_case(line.substr(0, line.find(" objective")));
  if (log.verdict == "dualinfeasible") log.verdict = "unbounded";
  if (log.verdict == "primalinfeasible") log.verdict = "infeasible";
  const std::string counts(line.substr(std::min(line.size(), line.rfind(" - "))));
  std::sscanf(counts.c_str(), " - %9d iterations time %lf", &log.iterations, &log.least_seconds);
  log.least_seconds -= kClockStep;
}

// The counts of rows and columns, the objective, A x, y, x and the reduced costs.
OutsideProgram::Answer read_clp_answer(const std::filesystem::path& file) {
  std::ifstream in(file, std::ios::binary);
  std::array<int, 2> counts{};
  in.read(reinterpret_cast<char*>(counts.data()), sizeof(counts));
  const auto [rows, columns] = counts;
  if (!in || rows < 0 || columns < 0) return {};
  if (file_size(file) !=
      sizeof(counts) + sizeof(double) * (1 + 2 * (std::size_t{0} + rows + columns))) {
    return {};
  }
  const auto take = [&](std::size_t count) {
    std::vector<double> values(count);
    in.read(reinterpret_cast<char*>(values.data()),
            static_cast<std::streamsize>(sizeof(double) * count));
    return values;
  };
  take(1 + rows);
  std::vector<double> y = take(rows);
  return {take(columns), std::move(y)};
}

}  // namespace

OutsideProgram clp_program() {
  return {"clp",
          "Debian package: coinor-clp",
          {"dualSimplex", "barrier"},
          clp_arguments,
          hear_clp,
          read_clp_answer};
}

}  // namespace bqbench
