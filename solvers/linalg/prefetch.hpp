#pragma once

namespace bqbench {

/// Asks for a line that is needed a while from now, into the second-level cache. Fetching into the
/// first made the sparse solves a third slower on a Zen 4.
[[gnu::always_inline]] inline void prefetch_line(const void* address) {
  __builtin_prefetch(address, 0, 2);
}

}  // namespace bqbench
