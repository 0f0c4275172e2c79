#include "experiments/records/context.hpp"

#include "experiments/records/fields.hpp"

namespace bqbench {

void Context::fields(Fields& io) {
  io("commit", commit, Fields::kAlways);
  io("cpu", cpu, Fields::kAlways);
  io("cores", cores);
  io("memory_bytes", memory_bytes);
  io("compiler", compiler, Fields::kAlways);
  io("flags", flags);
  io("blas", blas, Fields::kAlways);
  io("blas_kernel", blas_kernel);
  io("blas_threads", blas_threads);
  io("mpi", mpi, Fields::kAlways);
  io("command", command, Fields::kAlways);
  io("date", date);
  io("label", label);
  io("host_name", host_name);
  io("caches", caches);
}

// Jobs on one cluster differ in their cores and memory.
bool same_machine(const Context& a, const Context& b) {
  const auto machine = [](const Context& c) {
    return std::tie(c.cpu, c.compiler, c.blas, c.blas_kernel, c.blas_threads, c.mpi);
  };
  return machine(a) == machine(b);
}

}  // namespace bqbench
