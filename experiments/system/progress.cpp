#include "experiments/system/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "experiments/system/host.hpp"

namespace bqbench {
namespace {

constexpr double kSecondsBetweenLogLines = 5;

}  // namespace

Progress::Progress() : terminal_(isatty(STDERR_FILENO) != 0) {
  start_ = elapsed();
}

Progress::~Progress() {
  clear_line();
}

void Progress::show(const std::string& activity, double seconds_left, bool whole) {
  std::string line = fmt::format("{}; {} {} left", activity, whole ? "about" : "over",
                                 format_seconds(std::max(1.0, std::round(seconds_left))));
  if (!whole && seconds_left < 1) line = activity + "; the time left is not known yet";
  if (terminal_) {
    winsize size{};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
    clear_line();
    fmt::print(stderr, "{}", line.substr(0, size.ws_col > 0 ? size.ws_col - 1 : line.size()));
  } else if (elapsed() >= next_print_) {
    next_print_ = elapsed() + kSecondsBetweenLogLines;
    fmt::print(stderr, "{}\n", line);
  }
}

void Progress::note(const std::string& line) {
  clear_line();
  fmt::print(stderr, "{}\n", line);
}

double Progress::elapsed() const {
  return steady_seconds() - start_;
}

void Progress::clear_line() const {
  if (terminal_) std::fputs("\r\033[K", stderr);
}

}  // namespace bqbench
