// Loops in whole vectors over arrays of any length. Highway includes this once a target.

#if defined(BQBENCH_IPM_STRETCH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BQBENCH_IPM_STRETCH_INL
#undef BQBENCH_IPM_STRETCH_INL
#else
#define BQBENCH_IPM_STRETCH_INL
#endif

#include "solvers/linalg/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bqbench::ipm::HWY_NAMESPACE {

using namespace lanes::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, 8>;
using FloatTag = hn::Rebind<float, Tag>;
using Vector = hn::Vec<Tag>;
constexpr int kLanes = hn::MaxLanes(Tag());

/// The arrays outgrow the cache, and a block is often followed by the next one.
constexpr int kAhead = 512;

HWY_INLINE Vector all(double value) {
  return hn::Set(Tag(), value);
}

HWY_INLINE double sum_of(Vector v) {
  return hn::GetLane(hn::SumOfLanes(Tag(), v));
}

HWY_INLINE double least_of(Vector v) {
  return hn::GetLane(hn::MinOfLanes(Tag(), v));
}

HWY_INLINE double largest_of(Vector v) {
  return hn::GetLane(hn::MaxOfLanes(Tag(), v));
}

/// A vector's worth of entries, from `first` on.
struct WholeStretch {
  std::size_t first;

  HWY_INLINE Vector operator()(const double* from, double /*filler*/ = 0) const {
    prefetch_line(from + first + kAhead);
    return hn::LoadU(Tag(), from + first);
  }
  HWY_INLINE Vector operator()(const float* from) const {
    prefetch_line(reinterpret_cast<const double*>(from + first + kAhead));
    return hn::PromoteTo(Tag(), hn::LoadU(FloatTag(), from + first));
  }
  HWY_INLINE void store(Vector v, double* to) const { hn::StoreU(v, Tag(), to + first); }
  HWY_INLINE void store(Vector v, float* to) const {
    hn::StoreU(hn::DemoteTo(FloatTag(), v), FloatTag(), to + first);
  }
  [[nodiscard]] HWY_INLINE WholeStretch moved(std::size_t by) const { return {first + by}; }
  [[nodiscard]] HWY_INLINE Vector filled(Vector v, double /*filler*/) const { return v; }
};

/// The last few entries. The other lanes read as `filler`, and touch no memory.
struct LastStretch {
  std::size_t first;
  hn::Mask<Tag> used;
  std::size_t count;

  HWY_INLINE Vector operator()(const double* from, double filler = 0) const {
    prefetch_line(from + first + kAhead);
    if constexpr (kLanes <= 2) return filled(all(from[first]), filler);
    return filled(hn::MaskedLoad(used, Tag(), from + first), filler);
  }
  HWY_INLINE void store(Vector v, double* to) const {
    if constexpr (kLanes <= 2) {
      to[first] = hn::GetLane(v);
    } else {
      hn::BlendedStore(v, used, Tag(), to + first);
    }
  }
  /// An array of floats ends with `kMostLanes` spare entries.
  HWY_INLINE Vector operator()(const float* from) const {
    return filled(WholeStretch{first}(from), 0);
  }
  HWY_INLINE void store(Vector v, float* to) const {
    float all_lanes[kLanes];
    WholeStretch{0}.store(v, all_lanes);
    for (std::size_t k = 0; k < count; ++k) to[first + k] = all_lanes[k];
  }
  [[nodiscard]] HWY_INLINE LastStretch moved(std::size_t by) const {
    return {first + by, used, count};
  }
  [[nodiscard]] HWY_INLINE Vector filled(Vector v, double filler) const {
    return hn::IfThenElse(used, v, all(filler));
  }
};

/// Calls `visit(stretch)` to cover the entries [first, last).
template <class Visit>
HWY_INLINE void for_each_stretch(std::size_t first, std::size_t last, Visit visit) {
  for (; first + kLanes <= last; first += kLanes) visit(WholeStretch{first});
  if (kLanes > 1 && first < last)
    visit(LastStretch{first, hn::FirstN(Tag(), last - first), last - first});
}

}  // namespace bqbench::ipm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
