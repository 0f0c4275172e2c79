#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "experiments/regression/judgement.hpp"

namespace bqbench {

/// Tables with a line for each case, then the notes and the verdict.
std::string terminal_report(const Judgement& judgement);
std::string markdown_report(const Judgement& judgement);
std::string json_report(const Judgement& judgement);
std::string junit_report(const Judgement& judgement);

/// A report that an option writes to a file.
struct ReportFormat {
  std::string option;
  std::string title;
  std::string_view opening;  ///< how every such report starts
  std::string (*render)(const Judgement&);
};

const std::vector<ReportFormat>& report_formats();

}  // namespace bqbench
