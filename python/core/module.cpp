#include "python/core/core.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench::python {
namespace {

void raise_as(const char* name, const std::exception& error, const py::tuple& more = py::tuple()) {
  const py::object kind = py::module_::import("bqbench._errors").attr(name);
  PyErr_SetObject(kind.ptr(), kind(to_text(error.what()), *more).ptr());
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature
void translate(std::exception_ptr thrown) {
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    raise_as("InputError", error);
  } catch (const Breakdown& error) {
    raise_as("Breakdown", error, py::make_tuple(error.node()));
  }
}

}  // namespace
}  // namespace bqbench::python

PYBIND11_MODULE(_core, module) {
  using namespace bqbench::python;
  py::register_local_exception_translator(translate);
  module.attr("VERSION") = BQBENCH_VERSION;
  module.attr("PROGRAM_FROM_HERE") = BQBENCH_PROGRAM_FROM_HERE;
  bind_calls(module);
  bind_trees(module);
  bind_generators(module);
  bind_backends(module);
  bind_solve(module);
}
