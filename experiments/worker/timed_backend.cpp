#include "experiments/worker/timed_backend.hpp"

#include <memory>
#include <utility>

#include "solvers/backends/augmented_backend.hpp"

namespace bqbench {
namespace {

/// Adds its lifetime to a total, also when a factorization throws.
class Lap {
 public:
  Lap(const std::function<double()>& now, double& total) : now_(now), total_(total) {
    total_ -= now_();
  }
  Lap(const Lap&) = delete;
  Lap& operator=(const Lap&) = delete;
  ~Lap() { total_ += now_(); }

 private:
  const std::function<double()>& now_;
  double& total_;
};

template <class Interface>
class Timed : public Interface {
 public:
  Timed(std::unique_ptr<Backend> inner, std::function<double()> now, BackendTimes& times,
        std::function<void(const Backend&)> analyzed)
      : inner_(std::move(inner)),
        now_(std::move(now)),
        times_(times),
        analyzed_(std::move(analyzed)) {}

  void analyze(const Tree& tree) override {
    const Lap lap(now_, times_.analyze);
    inner_->analyze(tree);
    analyzed_(*inner_);
  }
  void factorize(std::span<const double> d) override {
    const Lap lap = factorizing();
    inner_->factorize(d);
  }
  void solve(std::span<const double> b, std::span<double> dy) override {
    const Lap lap = solving();
    inner_->solve(b, dy);
  }

 protected:
  Lap factorizing() {
    ++times_.factorizations;
    return {now_, times_.factorize};
  }
  Lap solving() {
    ++times_.solves;
    return {now_, times_.solve};
  }
  Interface& inner() { return static_cast<Interface&>(*inner_); }

 private:
  std::unique_ptr<Backend> inner_;
  std::function<double()> now_;
  BackendTimes& times_;
  std::function<void(const Backend&)> analyzed_;
};

class TimedAugmented final : public Timed<AugmentedBackend> {
 public:
  using Timed::Timed;

  void factorize_regularized(std::span<const double> d, std::span<const double> delta) override {
    const Lap lap = factorizing();
    inner().factorize_regularized(d, delta);
  }
  void solve_augmented(std::span<const double> f, std::span<const double> g, std::span<double> dx,
                       std::span<double> dy) override {
    const Lap lap = solving();
    inner().solve_augmented(f, g, dx, dy);
  }
};

}  // namespace

BackendInfo timed(BackendInfo info, const Worker& worker, BackendTimes& times,
                  const AnalysisListener& analyzed) {
  const auto tell = [name = info.name, analyzed](const Backend& backend) {
    analyzed(name, backend.settings());
  };
  info.create = [create = info.create, &worker, &times,
                 tell](BackendOptions options) -> std::unique_ptr<Backend> {
    options.progress = worker.report;
    std::unique_ptr<Backend> inner = create(options);
    if (dynamic_cast<AugmentedBackend*>(inner.get()) != nullptr) {
      return std::make_unique<TimedAugmented>(std::move(inner), worker.now, times, tell);
    }
    return std::make_unique<Timed<Backend>>(std::move(inner), worker.now, times, tell);
  };
  return info;
}

}  // namespace bqbench
