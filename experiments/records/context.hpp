#pragma once

#include <string>

namespace bqbench {

class Fields;

/// The build and the machine that gave a result.
struct Context {
  std::string commit = {};
  std::string cpu = {};
  int cores = 0;
  double memory_bytes = 0;
  std::string compiler = {};
  std::string flags = {};
  std::string blas = {};
  std::string blas_kernel = {};
  int blas_threads = 0;
  std::string mpi = {};
  std::string command = {};
  std::string date = {};
  std::string label = {};  ///< the user's name for this point of a history
  // Google Benchmark's, whose files need not name the CPU.
  std::string host_name = {};
  std::string caches = {};
  /// The text that it was read from, with the fields that this release does not know.
  std::string stored = {};

  void fields(Fields& io);
};

/// Whether times from the two may stand in one table, by the rule that the plots have too.
bool same_machine(const Context& a, const Context& b);

}  // namespace bqbench
