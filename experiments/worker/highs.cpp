// HiGHS, through its command line and its "raw" solution file.

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "experiments/worker/outside_program.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

std::vector<std::string> highs_arguments(const OutsideProgram::Request& request) {
  constexpr double kLeastTolerance = 1e-10;  // it refuses a smaller one
  const std::filesystem::path options = request.answer.parent_path() / "highs-options.txt";
  std::ofstream(options) << fmt::format(
      "threads=1\nrun_crossover=off\nlog_file=/dev/null\nprimal_feasibility_tolerance={0}\n"
      "dual_feasibility_tolerance={0}\nipm_optimality_tolerance={0}\n",
      std::max(request.tolerance, kLeastTolerance));
  return {"--options_file",  options,        "--solver",     request.method,
          "--solution_file", request.answer, "--model_file", request.mps};
}

void hear_highs(std::string_view line, OutsideProgram::Log& log) {
  const auto has = [&](std::string_view part) { return line.find(part) != line.npos; };
  const std::string_view value = trimmed(line.substr(line.rfind(':') + 1));
  if (line.starts_with("Running HiGHS ")) log.version = split_at(line, ' ').at(2);
  if (has(" has ") && has(" row") && has(" col")) log.has_read = true;
  if (line.starts_with("Model ") && has(" status ")) log.verdict = lower_case(value);
  if (has(" iterations:")) log.iterations += static_cast<int>(parse_integer(value).value_or(0));
}

// Values stand after their names, under "# Columns" and "# Rows": first the primal, then the dual.
OutsideProgram::Answer read_highs_answer(const std::filesystem::path& file) {
  OutsideProgram::Answer answer;
  std::ifstream in(file);
  bool dual = false;
  std::vector<double>* values = nullptr;
  for (std::string line; std::getline(in, line);) {
    if (line.starts_with('#') || line.empty()) {
      dual |= line.starts_with("# Dual");
      values = nullptr;
      if (!dual && line.starts_with("# Columns")) values = &answer.x;
      if (dual && line.starts_with("# Rows")) values = &answer.y;
    } else if (values != nullptr) {
      const auto value = parse_real(std::string_view(line).substr(line.rfind(' ') + 1));
      if (value) values->push_back(*value);
    }
  }
  return answer;
}

}  // namespace

// A build without HiPO refuses that method at once.
OutsideProgram highs_program() {
  return {"highs",
          "conda-forge package: highs",
          {"simplex", "ipm", "hipo"},
          highs_arguments,
          hear_highs,
          read_highs_answer};
}

}  // namespace bqbench
