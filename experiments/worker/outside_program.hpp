#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace bqbench {

/// What bqbench must know of an installed LP solver to run it on an MPS file.
struct OutsideProgram {
  struct Request {
    std::filesystem::path mps;
    std::filesystem::path answer;  ///< to write; other files may go beside it
    std::string method;
    double tolerance;
  };
  /// What its standard output has said so far.
  struct Log {
    std::string version = {};
    bool has_read = false;     ///< the clock starts with this
    std::string verdict = {};  ///< and stops with this, which is in lower case
    int iterations = 0;
    double least_seconds = 0;  ///< by its own clock, if that leaves out reading
  };
  /// In the order of the file. y is the slope of the minimum in each row's bound.
  struct Answer {
    std::vector<double> x, y;
  };

  std::string name;    ///< of its executable too
  std::string source;  ///< where to get it
  std::vector<std::string> methods;
  /// The words after its name, for one thread and no crossover.
  std::vector<std::string> (*arguments)(const Request& request);
  void (*hear)(std::string_view line, Log& log);
  /// Short or empty vectors if the file holds no whole answer.
  Answer (*read_answer)(const std::filesystem::path& file);
};

OutsideProgram highs_program();
OutsideProgram clp_program();

}  // namespace bqbench
