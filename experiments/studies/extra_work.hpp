// No part of the program. gate_builds.py patches this into a copy of the source, to get a
// build in which one back-end really does more arithmetic in each factorization.

#pragma once

#include <cmath>
#include <cstdlib>

#include "solvers/backends/registry.hpp"
#include "solvers/linalg/lapack.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {

/// After each factorization, forms and factorizes A A^T again for strips of rows of the blocks.
class ExtraWork final : public Backend {
 public:
  ExtraWork(std::unique_ptr<Backend> backend, double strips_per_entry)
      : backend_(std::move(backend)), strips_per_entry_(strips_per_entry) {}

  void analyze(const Tree& tree) override {
    backend_->analyze(tree);
    tree_ = &tree;
  }

  void factorize(std::span<const double> d) override {
    backend_->factorize(d);
    double entries = 0;
    for (const Node& node : tree_->nodes()) entries += static_cast<double>(view(node.a).size());
    const auto strips = static_cast<std::size_t>(std::lround(strips_per_entry_ * entries));
    for (std::size_t i = 0; i < strips; ++i) {
      const Node& node = tree_->nodes()[i % tree_->nodes().size()];
      ConstMatrixView strip = view(node.a);
      strip.rows = std::min(strip.rows, kStripRows);
      const MatrixView gram(gram_.data(), strip.rows, strip.rows);
      lapack::syrk(lapack::Op::plain, 1, strip, 0, gram);
      if (!lapack::cholesky(gram)) throw Breakdown(node.id, "a strip lacks full rank");
    }
  }

  void solve(std::span<const double> b, std::span<double> dy) override { backend_->solve(b, dy); }

 private:
  static constexpr int kStripRows = 6;

  std::unique_ptr<Backend> backend_;
  double strips_per_entry_;
  const Tree* tree_ = nullptr;
  std::vector<double> gram_ = std::vector<double>(kStripRows * kStripRows);
};

/// Slows the back-end EXTRA_WORK_BACKEND by EXTRA_WORK_AMOUNT strips for each entry of its blocks.
inline Registry with_extra_work(const Registry& plain) {
  const char* name = std::getenv("EXTRA_WORK_BACKEND");
  const char* amount = std::getenv("EXTRA_WORK_AMOUNT");
  if (name == nullptr || amount == nullptr) return plain;
  Registry slowed;
  for (BackendInfo info : plain.all()) {
    if (info.name == name) {
      info.create = [create = info.create,
                     strips = std::strtod(amount, nullptr)](const BackendOptions& options) {
        return std::make_unique<ExtraWork>(create(options), strips);
      };
    }
    slowed.add(std::move(info));
  }
  return slowed;
}

}  // namespace bqbench
