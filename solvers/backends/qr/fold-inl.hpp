// Products of a vector with Q or its transpose, one strip of reflectors at a time.
//
// One file includes this, once for each target, so it has no guard.

#include "solvers/backends/qr/householder-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bqbench::qr::HWY_NAMESPACE {

template <bool kTransposed>
struct FoldStrip {
  Reflectors q;
  double* top;
  double* bottom;

  template <int H>
  HWY_INLINE void run(int j) const {
    const double* tails = strip_at(q.tails, j);
    const double* weight = q.weights + Reflectors::kWeightsPerRow * j;
    Tile<H, 1> products;
    products.clear();
    products.template add_products<1, Entry::vector>({tails, H * kLanes}, {bottom, kLanes},
                                                     q.tails.columns);
    double multiple[H];
    Tile<1, H> multiples;
    BQBENCH_UNROLL for (int turn = 0; turn < H; ++turn) {
      const int c = kTransposed ? turn : H - 1 - turn;
      const double head = weight[triangle(H) + c];
      double product = head * top[j + c] + sum_of_lanes(products.at[c][0]);
      BQBENCH_UNROLL for (int before = 0; before < turn; ++before) {
        const int k = kTransposed ? before : H - 1 - before;
        product -= weight[triangle(std::max(c, k)) + std::min(c, k)] * multiple[k];
      }
      multiple[c] = product * weight[triangle(c) + c];
      multiples.at[0][c] = splat(multiple[c]);
      top[j + c] -= head * multiple[c];
    }
    // This pass finds its strip in the cache, so it fetches the next. Panels are adjacent too.
    constexpr int kFetches = (H * kLanes + 7) / 8;
    constexpr std::ptrdiff_t kColumnBytes = sizeof(double) * H * kLanes;
    const std::ptrdiff_t lead = (kTransposed ? 1 : -1) * kColumnBytes * q.tails.columns;
    subtract_tails<kFetches>(
        multiples, tails, q.tails.columns, bottom,
        {reinterpret_cast<const char*>(tails) + lead, kColumnBytes / kFetches});
  }
};

inline void fold(const Reflectors& q, double* top, double* bottom) {
  lane::run_strips(FoldStrip<true>{q, top, bottom}, q.tails.rows);
}

inline void unfold(const Reflectors& q, double* top, double* bottom) {
  lane::run_strips_backwards(FoldStrip<false>{q, top, bottom}, q.tails.rows);
}

}  // namespace bqbench::qr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
