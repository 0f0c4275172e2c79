#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace bqbench {

/// The ranks that hold one tree. Copies share one private duplicate of the MPI communicator;
/// `mpi.hpp` makes one. The default is a single rank that never calls MPI.
class Communicator {
 public:
  Communicator() = default;

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  // Collective. The reductions leave the result on every rank.
  void sum(std::span<double> values) const;
  void max(std::span<double> values) const;
  [[nodiscard]] double sum(double value) const;
  [[nodiscard]] double max(double value) const;
  [[nodiscard]] double min(double value) const { return -max(-value); }
  /// The sum over all lower ranks.
  [[nodiscard]] double sum_before(double value) const;
  void barrier() const;
  void broadcast(std::string& text, int root) const;
  /// Every rank's values in rank order on rank 0; empty elsewhere.
  [[nodiscard]] std::vector<double> gather(std::span<const double> values) const;

  /// Runs `step`, which must not communicate. If it throws on any rank it throws on all, so that
  /// none is left waiting. InputError and std::bad_alloc keep their type.
  void agree(const std::function<void()>& step) const;

  // Point to point. A received span is valid until the next receive or exchange.
  void send(std::span<const double> values, int to) const;
  [[nodiscard]] std::span<double> receive(std::size_t count, int from) const;
  [[nodiscard]] std::span<double> exchange(std::span<const double> values, int peer) const;
  /// An exchange in which the peer sends `count` values.
  [[nodiscard]] std::span<double> exchange_for(std::span<const double> values, std::size_t count,
                                               int peer) const;
  /// Receiving up to `count` values will not allocate.
  void reserve(std::size_t count) const;
  /// Bytes that this rank has received point to point.
  [[nodiscard]] std::uint64_t received_bytes() const;

 private:
  struct State;
  friend struct MpiAccess;

  std::shared_ptr<State> state_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace bqbench
