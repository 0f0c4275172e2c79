#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace bqbench {

/// The caller's input is wrong. The message names the file, line or option, and the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A factorization met a pivot that it cannot use. Thrown on all ranks together.
class Breakdown : public std::runtime_error {
 public:
  Breakdown(int node, const std::string& cause);

  /// The node's id in the whole tree.
  [[nodiscard]] int node() const { return node_; }

 protected:
  /// For a failure that belongs to no one node, and so blames the root.
  explicit Breakdown(const std::string& message) : std::runtime_error(message), node_(0) {}

 private:
  int node_;
};

/// An iterative `solve` stopped far from the solution. Its last iterate is in dy.
class NoConvergence : public Breakdown {
 public:
  explicit NoConvergence(const std::string& message) : Breakdown(message) {}
};

/// "unknown back-end 'bq-mip'; did you mean 'bq-mpi'? (known: ...)"
InputError unknown_name(std::string_view kind, std::string_view name,
                        std::span<const std::string> known);

}  // namespace bqbench
