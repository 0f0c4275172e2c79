// A back-end that is written in Python, as the library and the program see it.

#include <algorithm>
#include <cmath>
#include <csignal>
#include <filesystem>

#include "experiments/launch/python_plugin.hpp"
#include "python/core/core.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench::python {
namespace {

/// An object that may be copied and dropped without the GIL.
using SharedObject = std::shared_ptr<const py::object>;

SharedObject share(py::object object) {
  return {new py::object(std::move(object)), [](const py::object* last) {
            const py::gil_scoped_acquire gil;
            delete last;
          }};
}

/// Runs `step` under the GIL.
template <class Step>
auto in_python(bool embedded, Step step) {
  const py::gil_scoped_acquire gil;
  try {
    return step();
  } catch (const py::error_already_set& error) {
    const py::module_ errors = py::module_::import("bqbench._errors");
    const bool broke_down = error.matches(errors.attr("Breakdown"));
    if (!broke_down && !embedded) throw;
    const py::object trace = error.trace() ? error.trace() : py::none();
    const auto text = errors.attr("describe")(error.value(), trace).cast<std::string>();
    if (broke_down) throw Breakdown(error.value().attr("node").cast<int>(), text);
    throw std::runtime_error(text);
  }
}

class PythonBackend final : public Backend {
 public:
  PythonBackend(const SharedObject& make, bool embedded)
      : embedded_(embedded), steps_(in_python(embedded, [&] { return share((*make)()); })) {}

  void analyze(const Tree& tree) override {
    tree_ = &tree;
    // Python may keep its tree for longer than the caller does. Copies share their blocks.
    in_python(embedded_,
              [&] { steps_->attr("analyze")(to_capsule(std::make_unique<Tree>(tree))); });
  }

  void factorize(std::span<const double> d) override {
    for (const Node& node : tree_->nodes()) {
      const auto finite = [](double value) { return std::isfinite(value); };
      if (!std::ranges::all_of(part(d, node, Axis::columns), finite)) {
        throw Breakdown(node.id, "D is not finite");
      }
    }
    in_python(embedded_, [&] { steps_->attr("factorize")(to_array(d)); });
  }

  void solve(std::span<const double> b, std::span<double> dy) override {
    in_python(embedded_, [&] {
      std::ranges::copy(to_vector<double>(steps_->attr("solve")(to_array(b)), dy.size()),
                        dy.begin());
    });
  }

  [[nodiscard]] std::string settings() const override {
    return in_python(embedded_, [&] { return steps_->attr("settings")().cast<std::string>(); });
  }

 private:
  bool embedded_;
  SharedObject steps_;
  const Tree* tree_ = nullptr;
};

/// As `interpreter` would start, so in its virtual environment, but leaving the process as it is.
void start_interpreter(const std::string& interpreter) {
  PyPreConfig early;
  PyPreConfig_InitPythonConfig(&early);
  early.configure_locale = 0;
  early.utf8_mode = 1;
  PyStatus status = Py_PreInitialize(&early);
  PyConfig config;
  PyConfig_InitPythonConfig(&config);
  config.configure_c_stdio = config.install_signal_handlers = config.parse_argv = 0;
  config.write_bytecode = config.buffered_stdio = 0;
  config.use_hash_seed = 1;  // so that counts of instructions repeat
  config.hash_seed = 0;
  const auto good = [&] { return PyStatus_Exception(status) == 0; };
  if (good()) status = PyConfig_SetBytesString(&config, &config.program_name, interpreter.c_str());
  if (good()) status = Py_InitializeFromConfig(&config);
  PyConfig_Clear(&config);
  if (!good()) throw InputError("cannot start the Python " + interpreter);

  // The first import of `signal` takes over Ctrl-C, which must stay the program's.
  struct sigaction own {};
  sigaction(SIGINT, nullptr, &own);
  PyRun_SimpleString("import signal");
  sigaction(SIGINT, &own, nullptr);
  PyEval_SaveThread();
}

}  // namespace

decltype(BackendInfo::create) python_factory(const py::object& make, bool embedded) {
  return [shared = share(make), embedded](const BackendOptions& /*options*/) {
    return std::make_unique<PythonBackend>(shared, embedded);
  };
}

}  // namespace bqbench::python

extern "C" [[gnu::visibility("default")]] void bqbench_embed_python(
    const bqbench::PythonClass& wanted, bqbench::BackendInfo& info) {
  using namespace bqbench::python;
  if (Py_IsInitialized() == 0) start_interpreter(wanted.interpreter);
  const py::gil_scoped_acquire gil;
  try {
    const py::object decode = py::module_::import("os").attr("fsdecode");
    const py::object folder = decode(
        py::bytes(std::filesystem::path(wanted.extension).parent_path().parent_path().string()));
    const py::object search_path = py::module_::import("sys").attr("path");
    if (!search_path.contains(folder)) search_path.attr("insert")(0, folder);
    const py::object load = py::module_::import("bqbench._plugin").attr("load");
    const py::object make =
        in_python(true, [&] { return load(decode(py::bytes(wanted.file)), wanted.name); });
    info.create = python_factory(make, /*embedded=*/true);
  } catch (const py::error_already_set& error) {
    throw std::runtime_error(error.what());
  }
}
