#include <cblas.h>
#include <fmt/format.h>

#include <chrono>
#include <optional>
#include <thread>

#include "python/core/core.hpp"
#include "solvers/model/limits.hpp"
#include "solvers/parallel/mpi.hpp"

namespace bqbench::python {
namespace {

/// Reading the limits takes as long as solving a tiny problem.
constexpr double kSurelyFreeBytes = 64e6;
constexpr auto kPatienceAtExit = std::chrono::seconds(30);

/// The GIL guards it.
struct RunningCalls {
  int count = 0;
  bool one_uses_mpi = false;
  int callers_blas_threads = 1;
  std::optional<std::thread::id> exiting_thread = {};
} running;

/// Python ends a daemon thread where it next takes the GIL, which aborts the process if C++ frames
/// are on its stack. So the exit waits for the running calls, and solves stop early.
void wait_for_calls() {
  running.exiting_thread = std::this_thread::get_id();
  const auto end = std::chrono::steady_clock::now() + kPatienceAtExit;
  while (running.count > 0 && std::chrono::steady_clock::now() < end) {
    const py::gil_scoped_release others_may_run;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

}  // namespace

NativeCall::NativeCall(bool uses_mpi) : uses_mpi_(uses_mpi) {
  if (must_leave()) {
    PyErr_SetNone(PyExc_SystemExit);  // which ends a thread silently
    throw py::error_already_set();
  }
  if (uses_mpi && mpi_finalized()) throw std::runtime_error("MPI has been finalized");
  if (uses_mpi && std::exchange(running.one_uses_mpi, true)) {
    throw std::runtime_error("another call of bqbench is using MPI in this process");
  }
  if (running.count++ == 0) {
    running.callers_blas_threads = openblas_get_num_threads();
    if (running.callers_blas_threads > 1) openblas_set_num_threads(1);
  }
  thread_ = PyEval_SaveThread();
}

NativeCall::~NativeCall() {
  PyEval_RestoreThread(thread_);
  if (uses_mpi_) running.one_uses_mpi = false;
  if (--running.count == 0 && running.callers_blas_threads > 1) {
    openblas_set_num_threads(running.callers_blas_threads);
  }
}

bool must_leave() {
  return running.exiting_thread && running.exiting_thread != std::this_thread::get_id();
}

bool mpi_started() {
  int started = 0;
  MPI_Initialized(&started);
  return started != 0;
}

bool mpi_finalized() {
  int finalized = 0;
  MPI_Finalized(&finalized);
  return finalized != 0;
}

void require_memory(double bytes) {
  if (bytes < kSurelyFreeBytes) return;
  const MemoryLimit limit = memory_limit();
  if (bytes <= limit.room()) return;
  const std::string message = fmt::format("this would need about {}, more than is free within {}",
                                          format_bytes(bytes), limit.describe());
  const py::gil_scoped_acquire gil;
  PyErr_SetString(PyExc_MemoryError, message.c_str());
  throw py::error_already_set();
}

void bind_calls(py::module_& module) {
  module.def("require_memory", [](double bytes) { require_memory(bytes); });
  py::module_::import("atexit").attr("register")(py::cpp_function(wait_for_calls));
  // The threads that made the calls do not exist in a child.
  py::module_::import("os").attr("register_at_fork")(py::arg("after_in_child") =
                                                         py::cpp_function([] { running = {}; }));
}

}  // namespace bqbench::python
