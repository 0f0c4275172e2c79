#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "solvers/backends/rivals/rivals.hpp"
#include "solvers/backends/rivals/shared/augmented_peer.hpp"
#include "solvers/backends/rivals/shared/common.hpp"
#include "solvers/backends/rivals/suitesparse/session.hpp"

namespace bqbench {
namespace {

class CholmodAugmented final : public AugmentedPeer {
 public:
  // Without pivoting, a shift of s changes the matrix by s and loses epsilon / s to rounding.
  CholmodAugmented() : AugmentedPeer(1e-9) {}

  [[nodiscard]] std::string settings() const override {
    return fmt::format("{} ordering, simplicial LDL^T{}", ordering_,
                       shifted() ? ", shifted and refined" : "");
  }

  [[nodiscard]] Effort effort() const override { return session_.effort(); }

 private:
  void analyze_matrix(Entries entries) override {
    const auto set_matrix = [&] {
      session_.set_matrix(unknowns(), unknowns(), Stored::upper, entries.row, entries.column,
                          entries.value);
    };
    cholmod_common& common = session_.common();
    common.supernodal = CHOLMOD_SIMPLICIAL;  // the supernodal code has no LDL^T
    common.grow2 = 0;                        // the factor is never updated, so needs no spare room
    common.postorder = 1;
    set_matrix();
    choose_ordering();

    order_ = session_.renumber(entries.row, entries.column);
    set_matrix();
    session_.analyze_in_order();
    permuted_.resize(unknowns());
  }

  void choose_ordering() {
    const std::vector<Segment> segments = gather_segments();
    if (all_blocks_dense()) {
      std::vector<int> order = leaves_first(segments);
      ordering_ = session_.analyze(std::vector{CHOLMOD_GIVEN}, order);
      return;
    }
    const int deepest = std::ranges::max(segments, {}, &Segment::depth).depth;
    std::vector<int> group;
    for (const Segment& segment : segments) {
      group.insert(group.end(), segment.size, std::min(deepest - segment.depth, unknowns() - 1));
    }
    std::vector<int> order = session_.order_by_groups(group);
    ordering_ = session_.analyze(std::vector{CHOLMOD_GIVEN, CHOLMOD_METIS}, order);
    if (session_.factor().ordering == CHOLMOD_GIVEN) ordering_ += " AMD";
  }

  std::optional<int> factorize_matrix(std::span<const double> diagonal) override {
    const std::span<double> values = session_.values();
    const std::span<const int> starts = session_.column_starts();
    for (int k = 0; k < unknowns(); ++k) values[starts[k + 1] - 1] = diagonal[order_[k]];
    if (!session_.factorize()) return order_[session_.factor().minor];
    // Columns have negative pivots and rows positive ones. Refinement can mend a shifted factor.
    const auto* factor = static_cast<const double*>(session_.factor().x);
    const auto* first = static_cast<const int*>(session_.factor().p);
    for (int k = 0; k < unknowns(); ++k) {
      const double pivot = factor[first[k]];
      const bool wrong_sign = (pivot < 0) != (diagonal[order_[k]] < 0);
      if (!std::isfinite(pivot) || (wrong_sign && !shifted())) return order_[k];
    }
    return std::nullopt;
  }

  void solve_in_place(std::span<double> values) override {
    for (int k = 0; k < unknowns(); ++k) permuted_[k] = values[order_[k]];
    const std::span<const double> solution = session_.solve(permuted_);
    for (int k = 0; k < unknowns(); ++k) values[order_[k]] = solution[k];
  }

  CholmodSession session_;
  std::vector<int> order_;
  std::vector<double> permuted_;
  std::string ordering_;
};

}  // namespace

BackendInfo cholmod_kkt_backend() {
  return {.name = "cholmod-kkt",
          .summary = "CHOLMOD's sparse LDL^T of the augmented system",
          .create = [](const BackendOptions&) { return std::make_unique<CholmodAugmented>(); },
          .cost = [](std::span<const StageSize> stages) { return augmented_cost(stages, 0.035); },
          .family = "general",
          .linking_rows = true};
}

}  // namespace bqbench
