#include "solvers/backends/sparse/numeric/fan_in.hpp"

#include <algorithm>
#include <bit>
#include <functional>

namespace bqbench::sparse {
namespace {

/// A binomial tree over some ranks, with any of them at its root.
class RootedTeam {
 public:
  RootedTeam(const Communicator& comm, RankRange ranks, int root)
      : comm_(comm),
        ranks_(ranks),
        root_(root),
        place_((comm.rank() - root + ranks.count) % ranks.count) {}

  /// Leaves the sum at the root, and scrap elsewhere.
  void sum(std::span<double> values) const {
    for (int step = 1; step < reach(); step *= 2) {
      const auto more = comm_.receive(values.size(), rank_at(place_ + step));
      std::ranges::transform(values, more, values.begin(), std::plus());
    }
    if (place_ > 0) comm_.send(values, parent());
  }

  void broadcast(std::span<double> values) const {
    if (place_ > 0) std::ranges::copy(comm_.receive(values.size(), parent()), values.begin());
    for (auto step = std::bit_floor(reach() - 1U); step > 0; step /= 2) {
      comm_.send(values, rank_at(place_ + static_cast<int>(step)));
    }
  }

 private:
  /// The ranks in this one's subtree.
  [[nodiscard]] int reach() const {
    return place_ == 0 ? ranks_.count : std::min(place_ & -place_, ranks_.count - place_);
  }
  [[nodiscard]] int rank_at(int place) const {
    return ranks_.first + (root_ - ranks_.first + place) % ranks_.count;
  }
  [[nodiscard]] int parent() const { return rank_at(place_ & (place_ - 1)); }

  const Communicator& comm_;
  RankRange ranks_;
  int root_;
  int place_;
};

}  // namespace

FanIn::FanIn(const Batch& batch, const Workspace& room, const PanelKernels& kernels,
             const Communicator& comm, const Sweep& sweep, const Wave& wave,
             const WorkCounter& counter)
    : batch_(batch),
      room_(room),
      kernels_(kernels),
      comm_(comm),
      sweep_(sweep),
      wave_(wave),
      counter_(counter) {}

template <class Send>
void FanIn::exchange(int panel, Send send) const {
  sweep_.communicate(wave_, [&](const Wave& /*same*/, const Team& /*holders*/) {
    send(RootedTeam(comm_, deal_.owners, deal_.owner[panel]));
  });
  sweep_.compute(wave_, [](const Wave& /*same*/) {});
}

bool FanIn::factorize(const ChunkVectors& vectors, PivotRule rule) const {
  if (!deal_.owners.contains(comm_.rank())) return true;
  kernels_.load(batch_, room_, vectors);
  counter_.state(1, [&] { return assembly_work(front_); });
  bool usable = true;
  const auto finish = [&](int p) {
    usable &= kernels_.factorize(batch_, room_, p, rule);
    counter_.state(1, [&] { return panel_work(panels_.all[p]); });
  };
  for (const int p : deal_.bottom) {
    if (!owns(p)) continue;
    update(p, true);
    finish(p);
  }
  for (const int p : deal_.top) {
    const std::span<double> values(batch_.factor + panels_.all[p].start,
                                   batch_.factor + panels_.all[p].end());
    const std::span<double> sizes = part_of(p);  // of the pivots' terms, for their repair
    if (!owns(p)) {
      std::ranges::fill(values, 0.0);
      std::ranges::fill(sizes, 0.0);
    }
    update(p, owns(p));
    exchange(p, [&](const RootedTeam& team) {
      team.sum(values);
      team.sum(sizes);
    });
    if (owns(p)) finish(p);
  }
  for (int p = panels_.first_schur; p < std::ssize(panels_.all); ++p) update(p, false);
  return usable;
}

void FanIn::solve_up(const ChunkVectors& vectors) const {
  if (!deal_.owners.contains(comm_.rank())) return;
  kernels_.load_right_side(batch_, room_, vectors);
  counter_.state(1, [&] { return vector_work(front_, vectors.f != nullptr); });
  keep_own_parts();
  for (const int p : deal_.bottom) substitute(kernels_.forward, p);
  for (const int p : deal_.top) {
    exchange(p, [&](const RootedTeam& team) { team.sum(part_of(p)); });
    substitute(kernels_.forward, p);
  }
  const double* terms = room_.by_position + front_.unknowns.pivots;
  for (int k = 0; k < front_.unknowns.links(); ++k) room_.links[k] += terms[k];
}

void FanIn::solve_down(const ChunkVectors& vectors) const {
  const std::span<double> solution(room_.by_position, front_.unknowns.pivots);
  std::copy_n(room_.links, front_.unknowns.links(), solution.end());
  if (deal_.owners.contains(comm_.rank())) {
    for (std::size_t k = deal_.top.size(); k-- > 0;) {
      const int p = deal_.top[k];
      substitute(kernels_.backward, p);
      exchange(p, [&](const RootedTeam& team) { team.broadcast(part_of(p)); });
    }
    for (std::size_t k = deal_.bottom.size(); k-- > 0;) {
      substitute(kernels_.backward, deal_.bottom[k]);
    }
  }
  keep_own_parts();
  sweep_.communicate(wave_,
                     [&](const Wave& /*same*/, const Team& holders) { holders.sum(solution); });
  sweep_.compute(wave_,
                 [&](const Wave& /*same*/) { kernels_.store_solution(batch_, room_, vectors); });
  counter_.state(1, [&] { return vector_work(front_, vectors.f != nullptr); });
}

std::span<double> FanIn::part_of(int panel) const {
  return {room_.by_position + panels_.all[panel].first,
          static_cast<std::size_t>(panels_.all[panel].width)};
}

void FanIn::keep_own_parts() const {
  for (int p = 0; p < panels_.first_schur; ++p) {
    if (!owns(p)) std::ranges::fill(part_of(p), 0.0);
  }
}

void FanIn::update(int panel, bool assemble) const {
  kernels_.update(batch_, room_, panel, assemble);
  counter_.state(1, [&] { return update_work(panels_, panel); });
}

void FanIn::substitute(decltype(PanelKernels::forward) kernel, int panel) const {
  if (!owns(panel)) return;
  kernel(batch_, room_, {&panels_.all[panel], 1});
  counter_.state(1, [&] { return substitution_work(panels_.all[panel]); });
}

}  // namespace bqbench::sparse
