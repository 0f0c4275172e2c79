#pragma once

#include <string>

#include "solvers/backends/registry.hpp"

// Back-ends that are written in Python. The program links to no Python. It asks an interpreter what
// a file offers, and embeds that interpreter only in the processes that use one of its back-ends.

namespace bqbench {

/// Throws InputError, with the traceback if the file cannot be imported.
void add_python_backends(const std::string& file, Registry& registry);

/// Starts the interpreter if this back-end needs it, so that no timed phase pays for that.
void prepare_python_backend(const std::string& name);

struct PythonClass {
  std::string interpreter;
  std::string libpython;
  std::string extension;  ///< the Python package's compiled module
  std::string file;
  std::string name;  ///< of the back-end
};

}  // namespace bqbench

/// The extension defines this function. It imports the file, and sets `info.create`.
extern "C" void bqbench_embed_python(const bqbench::PythonClass& wanted,
                                     bqbench::BackendInfo& info);
