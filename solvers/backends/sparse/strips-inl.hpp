// Highway includes this once a target.

#if defined(BQBENCH_SPARSE_STRIPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BQBENCH_SPARSE_STRIPS_INL
#undef BQBENCH_SPARSE_STRIPS_INL
#else
#define BQBENCH_SPARSE_STRIPS_INL
#endif

#include <type_traits>

#include "solvers/backends/sparse/kernels.hpp"
#include "solvers/linalg/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bqbench::sparse::HWY_NAMESPACE {

using namespace lanes::HWY_NAMESPACE;

/// Calls `use` with `width` as a constant, or with `kStrip` if that is less.
template <class Use>
HWY_INLINE void with_width(int width, Use use) {
  static_assert(kStrip == 4);
  if (width == 1) return use(std::integral_constant<int, 1>());
  if (width == 2) return use(std::integral_constant<int, 2>());
  if (width == 3) return use(std::integral_constant<int, 3>());
  use(std::integral_constant<int, 4>());
}

}  // namespace bqbench::sparse::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
