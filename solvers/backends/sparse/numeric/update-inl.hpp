// One file includes this, once for each target, so it has no guard.

#include <span>

#include "solvers/backends/sparse/numeric/kernels.hpp"
#include "solvers/linalg/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bqbench::sparse::HWY_NAMESPACE {

using namespace lanes::HWY_NAMESPACE;

/// Subtracts L D L^T of finished columns from a later panel, whose rows `Workspace::place` must
/// know. It adds the magnitudes of the terms on the diagonal to the sizes of those pivots.
template <class Tag>
class PanelUpdate {
  using Vector = hn::Vec<Tag>;
  using Array = LaneArray<Tag>;
  static constexpr int kLanes = Array::kLanes;

 public:
  PanelUpdate(const Batch& batch, const Workspace& room)
      : panels_(batch.front->panels.all.data()),
        position_(batch.front->panels.position.data()),
        place_(room.place),
        factor_{batch.factor},
        sizes_{room.by_position},
        pivots_{room.pivots},
        packed_(room.packed) {}

  HWY_NOINLINE void apply(std::span<const Update> updates, const Panel& target,
                          Array values) const {
    for (const Update update : updates) {
      const Panel& source = panels_[update.source];
      subtract({source, source.width, update.first, update.last, target, values});
    }
  }

  /// From a panel's columns before `first` to the next `count`.
  HWY_NOINLINE void apply_within(const Panel& panel, int first, int count) const {
    subtract({panel, first, first, first + count, panel, factor_});
  }

 private:
  /// The first `depth` columns of `source`, whose rows [first, last) are columns of `target`.
  struct Product {
    const Panel& source;
    int depth;
    int first;
    int last;
    const Panel& target;
    Array values;
  };

  HWY_INLINE void subtract(const Product& product) const {
    if (worth_tiles(product.depth, product.last - product.first,
                    product.source.height - product.first)) {
      return subtract_in_tiles(product);
    }
    for (int c = 0; c < product.depth; c += kStrip) {
      with_width(product.depth - c,
                 [&](auto fixed) HWY_ATTR { this->template subtract_strip<fixed()>(product, c); });
    }
  }

  template <int kWidth>
  HWY_INLINE void subtract_strip(const Product& product, int first_column) const {
    const Panel& source = product.source;
    Array column[kWidth];
    for (int c = 0; c < kWidth; ++c) column[c] = factor_.from(source.column(first_column + c));
    const Array pivots = pivots_.from(source.first + first_column);
    std::ptrdiff_t j = product.first;
    for (; j + 1 < product.last; j += 2) subtract_from<2>(product, column, pivots, j);
    if (j < product.last) subtract_from<1>(product, column, pivots, j);
  }

  /// From the target's columns that are the source's rows `first` and on. They share the loads.
  template <int kTargets, int kWidth>
  HWY_INLINE void subtract_from(const Product& product, const Array (&column)[kWidth], Array pivots,
                                std::ptrdiff_t first) const {
    const int* rows = position_ + product.source.rows;
    const int* place = place_;
    Array target[kTargets];
    Vector scale[kTargets][kWidth];
    const auto subtract_row = [&](std::ptrdiff_t i, int targets) HWY_ATTR {
      const std::ptrdiff_t at = place[rows[i]];
      Vector entry[kWidth];
      for (int c = 0; c < kWidth; ++c) entry[c] = column[c][i];
      for (int t = 0; t < targets; ++t) {
        Vector sum = target[t][at];
        for (int c = 0; c < kWidth; ++c) sum = hn::NegMulAdd(entry[c], scale[t][c], sum);
        target[t].set(at, sum);
      }
    };
    HWY_UNROLL(2)
    for (int t = 0; t < kTargets; ++t) {
      const std::ptrdiff_t j = first + t;
      target[t] = product.values.from(product.target.column(place[rows[j]]));
      Vector size = sizes_[rows[j]];
      for (int c = 0; c < kWidth; ++c) {
        scale[t][c] = hn::Mul(column[c][j], pivots[c]);
        size = hn::Add(size, hn::Abs(hn::Mul(column[c][j], scale[t][c])));
      }
      sizes_.set(rows[j], size);
      subtract_row(j, t + 1);
    }
    for (std::ptrdiff_t i = first + kTargets, end = product.source.height; i < end; ++i) {
      subtract_row(i, kTargets);
    }
  }

  // A tile is `kTileVectors` of the widest vectors by a strip of columns. With fewer lanes than
  // such a vector has, it holds adjacent rows, so one node by itself gets a dense matrix product.
  using Wide = hn::CappedTag<double, kMostLanes>;
  static constexpr int kWide = hn::MaxLanes(Wide());
  static constexpr int kTileVectors = 3;
  static constexpr int kTileRows = kTileVectors * kWide / kLanes;
  /// The doubles that a packed entry takes: its lanes fill a vector, or one lane is broadcast.
  static constexpr int kPacked = kLanes == 1 ? 1 : kWide;
  using Tile = hn::Vec<Wide>[kStrip][kTileVectors];

  /// Packs L D of the rows that are the target's columns, strip by strip.
  HWY_INLINE void pack(const Product& product) const {
    const Panel& source = product.source;
    for (int j = 0; j < product.last - product.first; ++j) {
      double* to = packed_ + (j / kStrip * product.depth * kStrip + j % kStrip) * kPacked;
      Array entry = factor_.from(source.start + product.first + j);
      Vector size = hn::Zero(Tag());
      for (int c = 0; c < product.depth; ++c, to += kStrip * kPacked) {
        const Vector scaled = hn::Mul(entry[0], pivots_[source.first + c]);
        size = hn::Add(size, hn::Abs(hn::Mul(entry[0], scaled)));
        for (int copy = 0; copy < kPacked; copy += kLanes) hn::Store(scaled, Tag(), to + copy);
        entry = entry.from(source.height - c - 1);
      }
      sizes_.add(position_[source.rows + product.first + j], size);
    }
  }

  /// Rows past the panel's end and columns past the last give scrap, which nobody uses.
  template <bool kPrefetch>
  static HWY_INLINE void multiply(const double* rows, std::ptrdiff_t height, const double* packed,
                                  int depth, Tile& tile) {
    for (auto& column : tile) {
      for (auto& sum : column) sum = hn::Zero(Wide());
    }
    std::ptrdiff_t stride = (height - 1) * kLanes;
    for (int k = 0; k < depth; ++k, rows += stride, stride -= kLanes, packed += kStrip * kPacked) {
      hn::Vec<Wide> left[kTileVectors];
      for (int v = 0; v < kTileVectors; ++v) left[v] = hn::LoadU(Wide(), rows + v * kWide);
      for (int line = 0; kPrefetch && line < kTileVectors * kWide; line += kCacheLine) {
        prefetch_line(rows + 2 * kTileVectors * kWide + line);
      }
      for (int c = 0; c < kStrip; ++c) {
        const auto right =
            kPacked == 1 ? hn::Set(Wide(), packed[c]) : hn::Load(Wide(), packed + c * kPacked);
        for (int v = 0; v < kTileVectors; ++v) tile[c][v] = hn::MulAdd(left[v], right, tile[c][v]);
      }
    }
  }

  /// A tile's rows of the source come from memory once, and then meet every strip.
  HWY_NOINLINE void subtract_in_tiles(const Product& product) const {
    const auto& [source, depth, first, last, target, values] = product;
    const int* rows = position_ + source.rows;
    pack(product);
    Array columns[kWidestPanel];
    for (int j = first; j < last; ++j)
      columns[j - first] = values.from(target.column(place_[rows[j]]));
    for (int i = first; i < source.height; i += kTileRows) {
      const double* left = factor_.from(source.start + i).data;
      const int count = std::min(kTileRows, source.height - i);
      int at[kTileRows] = {};
      for (int r = 0; r < count; ++r) at[r] = place_[rows[i + r]];
      const bool whole_vectors = count == kTileRows && fills_vectors(at);
      for (int j = first; j < std::min(last, i + count); j += kStrip) {
        const double* right = packed_ + (j - first) * depth * kPacked;
        const Array* to = columns + (j - first);
        const int width = std::min(kStrip, last - j);
        for (int c = 0; c < width; ++c) {
          to[c].prefetch(at[0], 0);
          to[c].prefetch(at[count - 1], 0);
        }
        Tile tile;
        if (j == first) {
          multiply<true>(left, source.height, right, depth, tile);
        } else {
          multiply<false>(left, source.height, right, depth, tile);
        }
        if (whole_vectors && width == kStrip && j + kStrip <= i + 1) {
          subtract_vectors(tile, to, at);
        } else {
          subtract_entries(tile, to, width, at, count, j - i);
        }
      }
    }
  }

  /// Whether the rows that share a vector of the tile are adjacent in the target too.
  static HWY_INLINE bool fills_vectors(const int* at) {
    constexpr int kRows = kWide / kLanes;
    bool adjacent = true;
    for (int r = 0; r < kTileRows; r += kRows) adjacent &= at[r + kRows - 1] - at[r] == kRows - 1;
    return adjacent;
  }

  static HWY_INLINE void subtract_vectors(const Tile& tile, const Array* columns, const int* at) {
    HWY_UNROLL(4)
    for (int c = 0; c < kStrip; ++c) {
      HWY_UNROLL(3)
      for (int v = 0; v < kTileVectors; ++v) {
        double* to = columns[c].from(at[v * kWide / kLanes]).data;
        hn::StoreU(hn::Sub(hn::LoadU(Wide(), to), tile[c][v]), Wide(), to);
      }
    }
  }

  /// The tile's first column has its diagonal in row `diagonal` of the tile.
  static HWY_INLINE void subtract_entries(const Tile& tile, const Array* columns, int width,
                                          const int* at, int count, int diagonal) {
    HWY_ALIGN double spilled[kStrip][kTileVectors * kWide];
    HWY_UNROLL(4)
    for (int c = 0; c < kStrip; ++c) {
      for (int v = 0; v < kTileVectors; ++v) hn::Store(tile[c][v], Wide(), spilled[c] + v * kWide);
    }
    for (int c = 0; c < width; ++c) {
      const Array from{spilled[c]};
      const Array to = columns[c];
      for (int r = std::max(0, diagonal + c); r < count; ++r) {
        to.set(at[r], hn::Sub(to[at[r]], from[r]));
      }
    }
  }

  const Panel* panels_;
  const int* position_;
  const int* place_;
  Array factor_;
  Array sizes_;
  Array pivots_;
  double* packed_;
};

}  // namespace bqbench::sparse::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
