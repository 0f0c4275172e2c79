// A plug-in whose back-ends fail in the ways that the runner must survive.

#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "solvers/backends/registry.hpp"

namespace {

constexpr int kSlowMicroseconds = 200000;

enum class Fault { wrong_answer, killed, hangs, throws, slow };

/// bq-mpi, with a fault on the last rank while FAULTY_CURED is not set.
class Faulty final : public bqbench::Backend {
 public:
  explicit Faulty(Fault fault) : fault_(fault) {}

  void analyze(const bqbench::Tree& tree) override {
    active_ =
        tree.comm().rank() + 1 == tree.comm().size() && std::getenv("FAULTY_CURED") == nullptr;
    if (active_ && fault_ == Fault::slow) {
      // As METIS does while it orders.
      const auto before = std::signal(SIGTERM, [](int) { std::abort(); });
      usleep(kSlowMicroseconds);
      std::signal(SIGTERM, before);
    }
    inner_->analyze(tree);
  }

  void factorize(std::span<const double> d) override {
    if (active_ && fault_ == Fault::killed) std::raise(SIGKILL);
    if (active_ && fault_ == Fault::throws) throw std::logic_error("a fault on one rank");
    if (active_ && fault_ == Fault::slow) usleep(kSlowMicroseconds);
    while (active_ && fault_ == Fault::hangs) pause();
    inner_->factorize(d);
  }

  void solve(std::span<const double> b, std::span<double> dy) override {
    inner_->solve(b, dy);
    if (active_ && fault_ == Fault::wrong_answer) dy.back() = 0;
  }

 private:
  Fault fault_;
  bool active_ = false;
  std::unique_ptr<Backend> inner_ = bqbench::builtin_backends().find("bq-mpi").create({});
};

}  // namespace

extern "C" void bqbench_register(bqbench::Registry& registry) {
  const auto add = [&](const char* name, Fault fault) {
    registry.add(
        {.name = name,
         .summary = "fails on purpose",
         .create = [fault](const auto& /*options*/) { return std::make_unique<Faulty>(fault); },
         .distributed = true,
         .max_stages = 3});
  };
  add("wrong", Fault::wrong_answer);
  add("killed", Fault::killed);
  add("hangs", Fault::hangs);
  add("throws", Fault::throws);
  add("slow", Fault::slow);
}
