#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "generators/smps/changes.hpp"

namespace bqbench::smps {

/// Which distribution changes which slot. They apply in the order of their numbers. None may undo
/// an earlier one, but all may restate one constant.
class Claims {
 public:
  /// Returns the distribution that this change clashes with, if any.
  std::optional<int> add(const Change& change, int distribution) {
    if (change.slot >= std::ssize(claims_)) claims_.resize(change.slot + 1);
    Claim& claim = claims_[change.slot];
    if (!claim.made) claim = {true, distribution, change.value};
    const int owner = std::exchange(claim.owner, std::min(claim.owner, distribution));
    const bool replaces = change.operation == Operation::replace;
    claim.varies = claim.varies || !replaces || change.value != claim.value;
    claim.undone = claim.undone || distribution < owner || (distribution > owner && replaces);
    return claim.varies && claim.undone ? std::optional(owner) : std::nullopt;
  }

 private:
  struct Claim {
    bool made = false;
    int owner = 0;     // the first to apply
    double value = 0;  // the first in the file
    bool varies = false;
    bool undone = false;
  };
  std::vector<Claim> claims_;  // by slot
};

}  // namespace bqbench::smps
