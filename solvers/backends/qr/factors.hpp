#pragma once

#include <span>

#include "solvers/backends/qr/kernels.hpp"
#include "solvers/backends/qr/storage.hpp"
#include "solvers/backends/sweep.hpp"

namespace bqbench::qr {

/// The arithmetic of one rank's nodes, wave by wave.
class Factors {
 public:
  /// `tree` must outlive this.
  Factors(const Tree& tree, std::span<const simd::WavePlan> plans, const Kernels& kernels,
          const simd::Target& target);

  /// R_H = D^-1/2 on the owner, and zero on the other holders.
  void start_r_h(const Wave& wave, std::span<const double> d);
  /// This rank's parts of a shared wave's R_H, as a message.
  std::span<double> pack_r_h(const Wave& wave);
  void merge_r_h(const Wave& wave, int step, std::span<const double> received);
  void factorize(const Wave& wave, std::span<const double> d, Sweep& sweep);

  /// Of all the wave's nodes. A solve starts with zeros in it.
  std::span<double> h(const Wave& wave) { return storage_.wave(wave).h; }
  void merge_h(const Wave& wave, int step, std::span<const double> received);
  /// `merge_h` backwards. Returns the peer's part.
  std::span<double> split_h(const Wave& wave, int step);
  void solve_up(const Wave& wave, std::span<const double> b);
  void solve_down(const Wave& wave, std::span<double> dy);

 private:
  /// Each also leaves X in the slots. A batch returns a bit for each lane that broke down.
  unsigned factorize(const BatchFactors& batch, std::span<const Panel> panels, const double* d);
  [[nodiscard]] bool factorize(const NodeFactors& single, const Panel& panel, const double* d);
  /// Copies one lane of a batch's X^T to a slot.
  void copy_lane(const BatchFactors& batch, int lane, const Panel& panel) const;

  void solve_up(const BatchFactors& batch, std::span<const Panel> panels, const double* b);
  void solve_up(const NodeFactors& single, double* u, std::span<const double> b);
  void solve_down(const BatchFactors& batch, std::span<const Panel> panels, double* dy);
  void solve_down(const NodeFactors& single, const double* u, double* dy);

  [[nodiscard]] double* u_at(std::span<const Panel> panels, Slot slot) const;
  /// Copies values to the start of whole vectors, and zeros to the rest.
  void fill_vectors(const double* from, int count, double* to) const;

  const Tree& tree_;
  Kernels kernels_;
  simd::Target target_;
  simd::Packer packer_;
  Storage storage_;
};

}  // namespace bqbench::qr
