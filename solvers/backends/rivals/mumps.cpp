#include <dmumps_c.h>
#include <fmt/format.h>

#include <algorithm>
#include <new>
#include <numeric>
#include <stdexcept>
#include <utility>
#include <vector>

#include "solvers/backends/rivals/rivals.hpp"
#include "solvers/backends/rivals/shared/augmented_peer.hpp"
#include "solvers/backends/rivals/shared/common.hpp"
#include "solvers/parallel/mpi.hpp"

namespace bqbench {
namespace {

/// One instance of MUMPS. Parameters have the numbers of its users' guide, which start at 1.
class MumpsInstance : public DMUMPS_STRUC_C {
 public:
  enum Job { kEnd = -2, kStart = -1, kAnalyze = 1, kFactorize = 2, kSolve = 3 };

  explicit MumpsInstance(MPI_Comm comm) : DMUMPS_STRUC_C{} {
    comm_fortran = MPI_Comm_c2f(comm);
    par = 1;  // rank 0 works too
    sym = 2;  // symmetric indefinite
    require(kStart);
    for (const int stream : {1, 2, 3, 4}) control(stream) = 0;  // silence
  }
  MumpsInstance(const MumpsInstance&) = delete;
  MumpsInstance& operator=(const MumpsInstance&) = delete;
  ~MumpsInstance() {
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized == 0) run(kEnd);
  }

  int& control(int number) { return icntl[number - 1]; }

  double& real_control(int number) { return cntl[number - 1]; }

  [[nodiscard]] int zero_pivots() const { return infog[28 - 1]; }

  /// INFOG(29) counts in millions when it is negative.
  [[nodiscard]] Effort effort() const {
    const double entries = infog[29 - 1];
    return {entries < 0 ? -1e6 * entries : entries, rinfog[3 - 1]};
  }

  /// Returns INFOG(1), which is the same on all ranks and negative for an error.
  int run(Job next) {
    job = next;
    dmumps_c(this);
    return infog[0];
  }

  void require(Job next) {
    if (run(next) < 0) fail();
  }

  [[noreturn]] void fail() const {
    if (infog[0] == -5 || infog[0] == -7 || infog[0] == -13) throw std::bad_alloc();
    throw std::runtime_error(
        fmt::format("MUMPS failed with INFOG(1) = {} and INFOG(2) = {}", infog[0], infog[1]));
  }
};

class MumpsBackend final : public AugmentedPeer {
 public:
  // MUMPS pivots, so the shift only has to keep dependent rows from being singular.
  MumpsBackend() : AugmentedPeer(1e-14) {}

  [[nodiscard]] std::string settings() const override {
    return fmt::format("{}, pivot threshold {}, no scaling{}",
                       all_blocks_dense() ? "leaves-first ordering" : "QAMD ordering",
                       pivot_threshold(), shifted() ? ", shifted and refined" : "");
  }

  [[nodiscard]] Effort effort() const override { return mumps_ ? mumps_->effort() : Effort(); }

 private:
  /// MUMPS's default is 0.01. In sparse blocks that delays many pivots, and refinement makes up for
  /// a lower one. A regularized system needs no pivoting at all.
  [[nodiscard]] double pivot_threshold() const {
    if (quasi_definite()) return 0;
    return all_blocks_dense() ? 0.01 : 1e-6;
  }

  void analyze_matrix(Entries entries) override {
    entries_ = std::move(entries);
    for (int& row : entries_.row) ++row;
    for (int& column : entries_.column) ++column;
    MumpsInstance& mumps = mumps_.emplace(to_mpi(comm()));
    mumps.n = unknowns();
    mumps.nnz = mumps.nnz_loc = std::ssize(entries_.value);
    mumps.irn = mumps.irn_loc = entries_.row.data();
    mumps.jcn = mumps.jcn_loc = entries_.column.data();
    mumps.a = mumps.a_loc = entries_.value.data();
    if (comm().size() > 1) mumps.control(18) = 3;  // every rank gives its own entries
    mumps.control(6) = 0;                          // the analysis sees no values: no matching,
    mumps.control(12) = 1;                         // and no pairing of pivots
    mumps.control(8) = 0;                          // no scaling
    mumps.control(13) = 1;                         // no ScaLAPACK for the small root
    mumps.control(14) = 50;                        // percent of spare room for delayed pivots
    mumps.control(24) = 1;                         // list the zero pivots, to name their node
    mumps.real_control(3) = -1e-300;
    mumps.real_control(1) = pivot_threshold();
    if (all_blocks_dense()) {
      order_leaves_first();
    } else {
      mumps.control(7) = 6;  // QAMD: AMD that sets nearly dense rows aside
    }
    mumps.require(MumpsInstance::kAnalyze);

    const std::vector<double> owned = comm().gather(std::vector<double>(1, owned_unknowns()));
    counts_.assign(owned.begin(), owned.end());
    starts_.resize(counts_.size());
    std::exclusive_scan(counts_.begin(), counts_.end(), starts_.begin(), 0);
    whole_.resize(comm().rank() == 0 ? unknowns() : 0);
    mumps.rhs = whole_.data();
  }

  void order_leaves_first() {
    const std::vector<Segment> segments = gather_segments();
    const std::vector<int> order = leaves_first(segments);
    places_.resize(order.size());
    for (int k = 0; k < std::ssize(order); ++k) places_[order[k]] = k + 1;
    mumps_->control(7) = 1;
    mumps_->perm_in = places_.data();
    // Blocks shorten the analysis, but MUMPS then maps nearly all work to one rank.
    if (comm().size() > 1) return;
    block_starts_ = {1};
    for (const Segment& segment : segments)
      block_starts_.push_back(block_starts_.back() + segment.size);
    mumps_->control(15) = 1;
    mumps_->nblk = static_cast<int>(segments.size());
    mumps_->blkptr = block_starts_.data();
  }

  std::optional<int> factorize_matrix(std::span<const double> diagonal) override {
    std::ranges::copy(diagonal, entries_.value.begin());
    MumpsInstance& mumps = *mumps_;
    mumps.real_control(1) = pivot_threshold();
    int status = mumps.run(MumpsInstance::kFactorize);
    const auto lacks_room = [&] {
      return status == -8 || status == -9 || status == -17 || status == -20;
    };
    while (lacks_room() && mumps.control(14) < 100000) {
      mumps.control(14) *= 2;  // and later factorizations keep it
      status = mumps.run(MumpsInstance::kFactorize);
    }
    if (status == -10) return unknowns() - 1;  // singular, and MUMPS does not say where
    if (status < 0) mumps.fail();
    if (mumps.zero_pivots() == 0) return std::nullopt;
    return static_cast<int>(comm().max(comm().rank() == 0 ? mumps.pivnul_list[0] - 1 : 0));
  }

  void solve_in_place(std::span<double> values) override {
    MPI_Comm ranks = to_mpi(comm());
    MPI_Gatherv(values.data(), owned_unknowns(), MPI_DOUBLE, whole_.data(), counts_.data(),
                starts_.data(), MPI_DOUBLE, 0, ranks);
    mumps_->require(MumpsInstance::kSolve);
    MPI_Scatterv(whole_.data(), counts_.data(), starts_.data(), MPI_DOUBLE, values.data(),
                 owned_unknowns(), MPI_DOUBLE, 0, ranks);
  }

  Entries entries_;  // counted from 1
  // On rank 0, which holds the ordering, the right-hand side and the solution.
  std::vector<int> places_;
  std::vector<int> block_starts_;
  std::vector<int> counts_;
  std::vector<int> starts_;
  std::vector<double> whole_;
  std::optional<MumpsInstance> mumps_;
};

/// In sparse blocks nearly every unknown is a front of its own, and the overhead of those rules.
Cost mumps_cost(std::span<const StageSize> stages) {
  return augmented_cost(stages, stage_density(stages.back()) > 0.5 ? 0.04 : 0.004);
}

}  // namespace

BackendInfo mumps_backend() {
  return {.name = "mumps",
          .summary = "MUMPS's multifrontal LDL^T of the augmented system",
          .create = [](const BackendOptions&) { return std::make_unique<MumpsBackend>(); },
          .cost = mumps_cost,
          .distributed = true,
          .calls_mpi = true,
          .family = "general",
          .linking_rows = true};
}

}  // namespace bqbench
