// BQ in square-root form: H = R_H^T R_H and S = R_S^T R_S are never formed. With X_c = R_Sc^-T T_c
// for each child c,
//
//   factorize   [D^-1/2; X_c1; X_c2; ...] = Q_H [R_H; 0]     W = R_H^-T A^T = Q_S R_S
//   up          [h; e] = Q_H^T [0; u_c1; u_c2; ...]          u = R_S^-T b - Q_S^T h
//   down        [*; u_c1; u_c2; ...] = Q_H [-Q_S u; e]       dy = R_S^-1 u
//
// Q_H is a product of small QRs, as in TSQR: one for each panel of siblings, and one for each merge
// of two ranks. W is factorized below a zero triangle, so the order of its rows, whose weights
// differ widely, does not matter. u and e take turns in a panel's array.

#include "solvers/backends/qr/factors.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "solvers/linalg/lapack.hpp"
#include "solvers/linalg/tiles/layout.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench::qr {
namespace {

bool invertible(ConstMatrixView l) {
  for (int k = 0; k < l.rows; ++k) {
    if (!std::isnormal(l(k, k))) return false;
  }
  return true;
}

/// The next batch's L, or whatever else follows this one in the storage.
simd::Upcoming after_l(const BatchFactors& batch, int lanes) {
  const std::size_t size = simd::triangle(batch.m) * lanes;
  return {batch.l + size, size};
}

}  // namespace

Factors::Factors(const Tree& tree, std::span<const simd::WavePlan> plans, const Kernels& kernels,
                 const simd::Target& target)
    : tree_(tree),
      kernels_(kernels),
      target_(target),
      packer_(tree, plans, target),
      storage_(tree, plans, target) {}

double* Factors::u_at(std::span<const Panel> panels, Slot slot) const {
  return panels[slot.panel].u + static_cast<std::size_t>(slot.first) * target_.lanes;
}

void Factors::fill_vectors(const double* from, int count, double* to) const {
  std::fill(std::copy_n(from, count, to), to + simd::padded(count, target_.lanes), 0.0);
}

void Factors::start_r_h(const Wave& wave, std::span<const double> d) {
  for (const NodeFactors& single : storage_.wave(wave).singles) {
    const MatrixView l = single.l_h;
    simd::clear(l, target_.lanes);
    if (!single.node->owned) continue;
    for (int j = 0; j < l.rows; ++j) {
      l(j, l.columns) = std::sqrt(d[single.node->column_offset + j]);
      l(j, j) = 1 / l(j, l.columns);
    }
  }
}

std::span<double> Factors::pack_r_h(const Wave& wave) {
  const WaveFactors& factors = storage_.wave(wave);
  double* end = factors.message.data();
  for (const NodeFactors& single : factors.singles) end = lapack::pack_triangle(single.l_h, end);
  return factors.message;
}

void Factors::merge_r_h(const Wave& wave, int step, std::span<const double> received) {
  const WaveFactors& factors = storage_.wave(wave);
  const double* next = received.data();
  for (std::size_t i = 0; i < factors.singles.size(); ++i) {
    const MatrixView l_h = factors.singles[i].l_h;
    const MatrixView theirs(storage_.matrix(), l_h.rows, l_h.columns);
    std::fill_n(theirs.data, theirs.size(), 0.0);
    next = lapack::unpack_triangle(next, theirs);
    packer_.fill_lanes(theirs, factors.merges[step][i].q.tails, 0);
    kernels_.absorb(l_h, factors.merges[step][i].q);
  }
}

void Factors::factorize(const Wave& wave, std::span<const double> d, Sweep& sweep) {
  const WaveFactors& factors = storage_.wave(wave);
  std::size_t absorbed = 0;
  // A panel is absorbed as soon as it is full, while it is in the cache.
  const auto absorb_before = [&](std::size_t end) {
    for (; absorbed < end; ++absorbed) {
      const Panel& panel = factors.panels[absorbed];
      if (panel.parent >= 0) kernels_.absorb(storage_.parent(panel.parent).l_h, panel.q);
    }
  };
  for (const BatchFactors& batch : factors.batches) {
    absorb_before(batch.slots[0].panel);
    for (unsigned broken = factorize(batch, factors.panels, d.data()); broken != 0;
         broken &= broken - 1) {
      sweep.note_breakdown(tree_.node(batch.leaf[std::countr_zero(broken)]));
    }
  }
  for (const NodeFactors& single : factors.singles) {
    if (!single.node->owned) continue;
    absorb_before(single.slot.panel);
    if (!factorize(single, factors.panels[single.slot.panel], d.data())) {
      sweep.note_breakdown(*single.node);
    }
  }
  absorb_before(factors.panels.size());
}

unsigned Factors::factorize(const BatchFactors& batch, std::span<const Panel> panels,
                            const double* d) {
  packer_.gather(d, batch.column_offset, batch.n, storage_.vector());
  packer_.pack_a(batch);
  kernels_.scale({batch.a, batch.m, batch.n}, storage_.vector());
  const unsigned broken = kernels_.factorize_leaves(batch, storage_.weights());
  packer_.pack_t(batch);
  if (batch.siblings()) {
    target_.lane.divide(batch, panels[batch.slots[0].panel].q.tails, batch.slots[0].first);
  } else {
    target_.lane.divide(batch, {batch.t_transposed, batch.p, batch.m}, 0);
    for (int lane = 0; lane < batch.count; ++lane) {
      copy_lane(batch, lane, panels[batch.slots[lane].panel]);
    }
  }
  return batch.m > batch.n ? (1U << batch.count) - 1 : broken;
}

void Factors::copy_lane(const BatchFactors& batch, int lane, const Panel& panel) const {
  const std::size_t lanes = target_.lanes;
  const int odd = batch.p % target_.lane.strip;
  for (std::size_t i = 0, height = 0; i < static_cast<std::size_t>(batch.p); i += height) {
    height = i == 0 && odd > 0 ? odd : target_.lane.strip;
    const double* from = batch.t_transposed + i * batch.m * lanes + lane;
    double* to =
        panel.q.tails.data + (i * panel.q.tails.columns + height * batch.slots[lane].first) * lanes;
    for (int left = batch.m; left > 0; left -= target_.lanes, to += height * lanes) {
      if (left < target_.lanes) std::fill_n(to, height * lanes, 0.0);
      for (int k = 0; k < std::min(left, target_.lanes); ++k, from += height * lanes) {
        for (std::size_t r = 0; r < height; ++r) to[r * lanes + k] = from[r * lanes];
      }
    }
  }
}

bool Factors::factorize(const NodeFactors& single, const Panel& panel, const double* d) {
  const Node& node = *single.node;
  if (node.leaf) {
    packer_.fill_lanes(packer_.dense(node.a), single.q_s.tails, 0);
    fill_vectors(d + node.column_offset, node.columns(), storage_.vector());
    kernels_.scale(single.q_s.tails, storage_.vector());
  } else {
    const MatrixView w =
        simd::padded_view(storage_.matrix(), node.rows(), node.columns(), target_.lanes);
    packer_.copy(node.a, w);
    target_.block.divide(single.l_h, w, w);
    packer_.fill_lanes(w, single.q_s.tails, 0);
  }
  simd::clear(single.l_s, target_.lanes);
  kernels_.absorb(single.l_s, single.q_s);
  const MatrixView x =
      simd::padded_view(storage_.matrix(), node.t.columns(), node.rows(), target_.lanes);
  packer_.transpose(node.t, x);
  target_.block.divide(single.l_s, x, x);
  packer_.fill_lanes(x, panel.q.tails, single.slot.first);
  return node.rows() <= node.columns() && invertible(single.l_h) && invertible(single.l_s);
}

void Factors::merge_h(const Wave& wave, int step, std::span<const double> received) {
  const WaveFactors& factors = storage_.wave(wave);
  for (std::size_t i = 0; i < factors.singles.size(); ++i) {
    const NodeFactors& single = factors.singles[i];
    const Panel& merge = factors.merges[step][i];
    fill_vectors(received.data() + (single.h - factors.h.data()), single.l_h.rows, merge.u);
    kernels_.fold(merge.q, single.h, merge.u);
  }
}

std::span<double> Factors::split_h(const Wave& wave, int step) {
  const WaveFactors& factors = storage_.wave(wave);
  double* end = factors.message.data();
  for (std::size_t i = 0; i < factors.singles.size(); ++i) {
    const Panel& merge = factors.merges[step][i];
    kernels_.unfold(merge.q, factors.singles[i].h, merge.u);
    end = std::copy_n(merge.u, factors.singles[i].l_h.rows, end);
  }
  return {factors.message.data(), end};
}

void Factors::solve_up(const Wave& wave, std::span<const double> b) {
  const WaveFactors& factors = storage_.wave(wave);
  for (const BatchFactors& batch : factors.batches) solve_up(batch, factors.panels, b.data());
  for (const NodeFactors& single : factors.singles) {
    if (!single.node->owned) continue;
    solve_up(single, u_at(factors.panels, single.slot), part(b, *single.node, Axis::rows));
  }
  for (const Panel& panel : factors.panels) {
    if (panel.parent >= 0) kernels_.fold(panel.q, storage_.parent(panel.parent).h, panel.u);
  }
}

void Factors::solve_up(const BatchFactors& batch, std::span<const Panel> panels, const double* b) {
  const int lanes = target_.lanes;
  double* u = batch.siblings() ? u_at(panels, batch.slots[0]) : storage_.vector();
  packer_.gather(b, batch.row_offset, batch.m, u);
  target_.lane.forward(batch, u, after_l(batch, lanes));
  if (batch.siblings()) return;
  for (int lane = 0; lane < batch.count; ++lane) {
    double* slot = u_at(panels, batch.slots[lane]);
    for (int i = 0; i < simd::padded(batch.m, lanes); ++i) {
      slot[i] = i < batch.m ? u[i * lanes + lane] : 0;
    }
  }
}

void Factors::solve_up(const NodeFactors& single, double* u, std::span<const double> b) {
  const int m = single.l_s.rows;
  target_.block.forward(single.l_s, simd::stage(b, storage_.vector(), target_.lanes), u);
  std::fill(u + m, u + simd::padded(m, target_.lanes), 0.0);
  if (single.node->leaf) return;
  double* top = storage_.vector();
  double* bottom = std::fill_n(top, simd::padded(m, target_.lanes), 0.0);
  fill_vectors(single.h, single.l_h.rows, bottom);
  kernels_.fold(single.q_s, top, bottom);
  for (int i = 0; i < m; ++i) u[i] -= top[i];
}

void Factors::solve_down(const Wave& wave, std::span<double> dy) {
  const WaveFactors& factors = storage_.wave(wave);
  std::for_each(factors.panels.rbegin(), factors.panels.rend(), [&](const Panel& panel) {
    if (panel.parent >= 0) kernels_.unfold(panel.q, storage_.parent(panel.parent).h, panel.u);
  });
  for (const BatchFactors& batch : factors.batches) solve_down(batch, factors.panels, dy.data());
  for (const NodeFactors& single : factors.singles) {
    if (!single.node->owned) continue;
    solve_down(single, u_at(factors.panels, single.slot), dy.data() + single.node->row_offset);
  }
}

void Factors::solve_down(const BatchFactors& batch, std::span<const Panel> panels, double* dy) {
  double* u = batch.siblings() ? u_at(panels, batch.slots[0]) : storage_.vector();
  if (!batch.siblings()) {
    simd::Sources slots{};
    for (int lane = 0; lane < target_.lanes; ++lane) {
      slots[lane] = u_at(panels, batch.slots[std::min(lane, batch.count - 1)]);
    }
    target_.pack.vectors(slots, batch.m, u, target_.lanes);
  }
  target_.lane.backward(batch, u, after_l(batch, target_.lanes));
  packer_.scatter_rows(batch, u, dy);
}

void Factors::solve_down(const NodeFactors& single, const double* u, double* dy) {
  const int m = single.l_s.rows;
  double* top = storage_.vector();
  double* bottom = top + simd::padded(m, target_.lanes);
  if (!single.node->leaf) {
    for (int i = 0; i < m; ++i) top[i] = -u[i];
    std::fill_n(bottom, simd::padded(single.l_h.rows, target_.lanes), 0.0);
    kernels_.unfold(single.q_s, top, bottom);
    std::copy_n(bottom, single.l_h.rows, single.h);
  }
  target_.block.backward(single.l_s, u, bottom - m);
  std::copy_n(bottom - m, m, dy);
}

}  // namespace bqbench::qr
