#include "generators/smps/bound_type.hpp"

#include <algorithm>
#include <array>

#include "generators/text/words.hpp"

namespace bqbench::smps {
namespace {

constexpr auto kBoundTypes = std::to_array<BoundType>({
    {"LO", true, false},
    {"UP", false, true},
    {"FX", true, true},
    {"FR", false, false, -kNoBound, kNoBound},
    {"MI", false, false, -kNoBound},
    {"PL", false, false, {}, kNoBound},
    {"BV", false, false, 0, 1, true},
    {"LI", true, false, {}, {}, true},
    {"UI", false, true, {}, {}, true},
    {"SC", false, true, {}, {}, false, true},
    {"SI", false, true, {}, {}, true, true},
});

}  // namespace

const BoundType* find_bound_type(std::string_view code) {
  if (code.size() != 2) return nullptr;
  const auto* found = std::ranges::find(kBoundTypes, upper_case(code), &BoundType::code);
  return found == kBoundTypes.end() ? nullptr : found;
}

}  // namespace bqbench::smps
