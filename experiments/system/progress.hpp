#pragma once

#include <string>

namespace bqbench {

/// A progress line on standard error: rewritten in place on a terminal, and elsewhere printed
/// anew every few seconds.
class Progress {
 public:
  Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// Unless `whole`, the seconds are those of a part of the work.
  void show(const std::string& activity, double seconds_left, bool whole = true);
  /// A line that stays.
  void note(const std::string& line);
  /// Seconds since construction.
  [[nodiscard]] double elapsed() const;

 private:
  void clear_line() const;

  bool terminal_;
  double start_ = 0;
  double next_print_ = 0;
};

}  // namespace bqbench
