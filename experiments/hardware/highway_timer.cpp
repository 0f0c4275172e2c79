// As it loads, libhwy times its own timer 65,536 times, for a benchmark tool that we never call.
// That delays every process, and dies under Valgrind, which hides the RDTSCP of some AMD hosts.
// A program's own definition takes the place of the library's, so only programs link this file.

#include <cstdint>

namespace hwy::platform {

// Weak, so that a static libhwy links too.
// NOLINTNEXTLINE(readability-identifier-naming): Highway's name
[[gnu::weak, gnu::visibility("default")]] std::uint64_t TimerResolution() {
  return 1;
}

}  // namespace hwy::platform
