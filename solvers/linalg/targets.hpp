#pragma once

#include <array>

// Include this before Highway, whose other targets add nothing for doubles. Register tiles need
// vectors whose size is known when compiling, which leaves Arm with NEON. From Highway 1.1 the next
// bit is NEON without AES, which every AArch64 has.
#define HWY_DISABLED_TARGETS \
  (~(HWY_AVX3 | HWY_AVX2 | HWY_SSSE3 | HWY_NEON | (HWY_NEON << 1) | HWY_SCALAR))

// The last resort has one lane under every compiler, so that a lane count names a target.
#define HWY_BROKEN_EMU128 1

/// All versions of a function in `HWY_NAMESPACE`, with null for a target that is not compiled.
#define BQBENCH_VERSIONS(function)                         \
  std::to_array<decltype(&HWY_STATIC_DISPATCH(function))>( \
      {HWY_CHOOSE_TARGET_LIST(function), HWY_CHOOSE_FALLBACK(function)})

/// Its version for an `InstructionSet`.
#define BQBENCH_FOR_SET(function, set) BQBENCH_VERSIONS(function)[(set).index]
