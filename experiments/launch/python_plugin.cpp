#include "experiments/launch/python_plugin.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <cstdlib>
#include <map>

#include "experiments/system/installation.hpp"
#include "experiments/system/process.hpp"
#include "generators/text/words.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

/// What python/bqbench/_plugin.py puts before each line of its answer.
constexpr std::string_view kOfferMark = "bqbench-offer:";

struct PythonBackend {
  PythonClass source;
  BackendInfo embedded = {};
};

std::map<std::string, PythonBackend>& python_backends() {
  static std::map<std::string, PythonBackend> by_name;
  return by_name;
}

/// Three lines with the paths of `PythonClass`, then three for each back-end: its name, its
/// summary, and whether it takes linking rows.
std::string ask_for_offer(const std::string& file) {
  // The package of this installation takes the place of the current folder in the search path.
  const std::string start =
      "import sys; sys.path[0] = sys.argv.pop(1); from bqbench._plugin import offer; offer()";
  std::string troubles;
  for (const std::string& python : installation::python_candidates()) {
    std::string answer;
    std::string last_error;
    const Ending ending = run_program(
        {.words = {python, "-B", "-c", start, installation::simulator().parent_path() / "python",
                   installation::program(), file},
         .on_line =
             [&](std::string_view line) {
               const std::size_t at = line.find(kOfferMark);
               if (at != line.npos) (answer += line.substr(at + kOfferMark.size())) += '\n';
             },
         .on_error_line = [&](std::string_view line) { last_error = line; }});
    if (!answer.empty()) answer.pop_back();
    if (ending.status == kSuccess && !answer.empty()) return answer;
    if (ending.status == kBadInput && !answer.empty()) {
      throw InputError(fmt::format("cannot load the plug-in {}: {}", file, answer));
    }
    troubles += fmt::format("\n  {}: {}", python,
                            last_error.empty() ? ending.describe() : printable(last_error));
  }
  throw InputError(fmt::format(
      "{} needs a Python with SciPy and this program's Python package; see docs/python.md, or name "
      "an interpreter in BQBENCH_PYTHON{}",
      file, troubles));
}

/// Workers inherit the answer, since asking again would import SciPy in each of them.
std::string offer_of(const std::string& file) {
  const std::string key =
      fmt::format("BQBENCH_PYTHON_{:X}",
                  std::hash<std::string>()(installation::program().string() + '\n' + file));
  if (variable(key.c_str()).empty()) setenv(key.c_str(), ask_for_offer(file).c_str(), 1);
  return variable(key.c_str());
}

const BackendInfo& embed(PythonBackend& backend) {
  if (backend.embedded.create) return backend.embedded;
  // Extensions link to no libpython, and look for its symbols in the whole process.
  void* extension = dlopen(backend.source.libpython.c_str(), RTLD_NOW | RTLD_GLOBAL) != nullptr
                        ? dlopen(backend.source.extension.c_str(), RTLD_NOW | RTLD_LOCAL)
                        : nullptr;
  void* entry = extension != nullptr ? dlsym(extension, "bqbench_embed_python") : nullptr;
  if (entry == nullptr) throw InputError(fmt::format("cannot embed Python: {}", dlerror()));
  reinterpret_cast<decltype(&bqbench_embed_python)>(entry)(backend.source, backend.embedded);
  return backend.embedded;
}

}  // namespace

void add_python_backends(const std::string& file, Registry& registry) {
  const std::vector<std::string> lines = split_at(offer_of(file), '\n');
  for (std::size_t at = 3; at + 2 < lines.size(); at += 3) {
    const std::string& name = lines[at];
    const auto create = [name](const BackendOptions& options) {
      return embed(python_backends().at(name)).create(options);
    };
    registry.add({.name = name,
                  .summary = lines[at + 1],
                  .create = create,
                  .linking_rows = lines[at + 2] == "True"});
    python_backends()[name] = {{lines[0], lines[1], lines[2], file, name}};
  }
}

void prepare_python_backend(const std::string& name) {
  for (auto& [known, backend] : python_backends()) {
    if (lower_case(known) == lower_case(name)) embed(backend);
  }
}

}  // namespace bqbench
