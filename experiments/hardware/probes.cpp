#include "experiments/hardware/probes.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstring>
#include <memory>
#include <new>

#include "solvers/linalg/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "experiments/hardware/probes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bqbench::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using ProbeTag = hn::ScalableTag<double>;

/// Returns its flops. There are enough chains to hide the latency, and few enough for registers.
double run_multiply_adds(int rounds, volatile double* sink) {
  constexpr int kChains = HWY_ARCH_X86 && HWY_TARGET > HWY_AVX3 ? 12 : 24;
  const ProbeTag tag;
  const auto half = hn::Set(tag, *sink * 0 + 0.5);
  hn::Vec<ProbeTag> chain[kChains];
  for (int c = 0; c < kChains; ++c) chain[c] = hn::Iota(tag, c + *sink * 0);
  for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 24
    for (auto& value : chain) value = hn::MulAdd(value, half, half);
  }
  auto total = hn::Zero(tag);
  for (const auto& value : chain) total = hn::Add(total, value);
  *sink = hn::GetLane(hn::SumOfLanes(tag, total));
  return 2.0 * rounds * kChains * static_cast<double>(hn::Lanes(tag));
}

/// Returns the bytes read. Several streams keep more cache misses in flight than one does.
double read_streams(const double* values, std::size_t count, volatile double* sink) {
  constexpr int kStreams = 4;
  const ProbeTag tag;
  const std::size_t length = count / kStreams;
  hn::Vec<ProbeTag> sums[kStreams];
  for (auto& sum : sums) sum = hn::Zero(tag);
  for (std::size_t i = 0; i < length; i += hn::Lanes(tag)) {
#pragma GCC unroll 4
    for (int s = 0; s < kStreams; ++s) {
      sums[s] = hn::Add(sums[s], hn::Load(tag, values + s * length + i));
    }
  }
  for (const auto& sum : sums) *sink = hn::GetLane(hn::SumOfLanes(tag, sum));
  return static_cast<double>(count * sizeof(double));
}

}  // namespace bqbench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bqbench {
namespace {

HWY_EXPORT(run_multiply_adds);
HWY_EXPORT(read_streams);

/// The best rate of `work`, which returns how much it did, over trials that fill `seconds`.
template <class Work>
double best_rate(double seconds, Work work) {
  using Clock = std::chrono::steady_clock;
  const auto since = [](Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
  };
  double best = 0;
  const Clock::time_point first = Clock::now();
  do {
    const Clock::time_point start = Clock::now();
    const double amount = work();
    best = std::max(best, amount / since(start));
  } while (since(first) < seconds);
  return best;
}

}  // namespace

double measure_peak_flops() {
  volatile double sink = 0;
  return best_rate(0.007, [&] { return HWY_DYNAMIC_DISPATCH(run_multiply_adds)(100'000, &sink); });
}

double measure_bandwidth_bytes() {
  constexpr std::size_t kBytes = std::size_t{192} << 20;
  void* pages = mmap(nullptr, kBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) throw std::bad_alloc();
  const auto unmap = [](double* mapped) { munmap(mapped, kBytes); };
  const std::unique_ptr<double, decltype(unmap)> values(static_cast<double*>(pages), unmap);
#ifdef MADV_HUGEPAGE
  madvise(pages, kBytes, MADV_HUGEPAGE);
#endif
  std::memset(pages, 0x3f, kBytes);  // unwritten pages would all be one page of zeros
  volatile double sink = 0;
  return best_rate(0.025, [&] {
    return HWY_DYNAMIC_DISPATCH(read_streams)(values.get(), kBytes / sizeof(double), &sink);
  });
}

}  // namespace bqbench
#endif
