// A plug-in for the tests of check: bq-serial under another name. Each factorization also spins for
// as many rounds as PLUGGED_SPINS says.

#include <cstdlib>

#include "solvers/backends/registry.hpp"

namespace {

[[gnu::noinline]] void spin(long rounds) {
  for (long round = 0; round < rounds; ++round) asm volatile("");
}

class Plugged final : public bqbench::Backend {
 public:
  void analyze(const bqbench::Tree& tree) override { inner_->analyze(tree); }
  void factorize(std::span<const double> d) override {
    spin(spins_ == nullptr ? 0 : std::atol(spins_));
    inner_->factorize(d);
  }
  void solve(std::span<const double> b, std::span<double> dy) override { inner_->solve(b, dy); }

 private:
  const char* spins_ = std::getenv("PLUGGED_SPINS");
  std::unique_ptr<Backend> inner_ = bqbench::builtin_backends().find("bq-serial").create({});
};

}  // namespace

extern "C" void bqbench_register(bqbench::Registry& registry) {
  registry.add({.name = "plugged",
                .summary = "bq-serial, with work to order",
                .create = [](const auto& /*options*/) { return std::make_unique<Plugged>(); }});
}
