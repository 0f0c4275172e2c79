#include "solvers/backends/rivals/scalapack/assembly.hpp"

#include <cblas.h>

#include <algorithm>
#include <map>

#include "solvers/parallel/mpi.hpp"

namespace bqbench::scalapack {
namespace {

constexpr int kStripWidth = 96;
constexpr int kBlockHeader = 4;

/// Each owned block as its first row, first column, rows, columns and entries, by ascending rows.
std::vector<double> pack_owned_blocks(const Tree& tree, std::span<const std::int64_t> row_offsets,
                                      std::span<const std::int64_t> column_offsets) {
  std::vector<double> packed;
  const auto pack = [&](const Block& block, std::int64_t row, std::int64_t column) {
    const Block dense = block.to_dense();
    if (dense.values().empty()) return;
    packed.insert(packed.end(),
                  {static_cast<double>(row), static_cast<double>(column),
                   static_cast<double>(dense.rows()), static_cast<double>(dense.columns())});
    packed.insert(packed.end(), dense.values().begin(), dense.values().end());
  };
  for (std::size_t i = 0; i < tree.nodes().size(); ++i) {
    const Node& node = tree.nodes()[i];
    if (!node.owned) continue;
    pack(node.a, row_offsets[i], column_offsets[i]);
    if (node.parent >= 0) pack(node.t, row_offsets[i], column_offsets[node.parent]);
  }
  return packed;
}

}  // namespace

Assembly::Assembly(const Tree& tree, std::span<const std::int64_t> row_offsets,
                   std::span<const std::int64_t> column_offsets, const Grid& grid) {
  const auto keep = [](const Cycle& cycle, int first_row, ConstMatrixView block, Rows& rows) {
    for (int i = 0; i < block.rows; ++i) {
      if (!cycle.holds(first_row + i)) continue;
      rows.global.push_back(first_row + i);
      rows.local.push_back(cycle.local(first_row + i));
      for (int j = 0; j < block.columns; ++j) rows.entries.push_back(block(i, j));
    }
  };
  const std::vector<double> own = pack_owned_blocks(tree, row_offsets, column_offsets);
  std::map<int, Panel> by_column;
  // Rows are numbered rank by rank, so they arrive in ascending order.
  for (int sender = 0; sender < tree.comm().size(); ++sender) {
    std::vector<double> packed = sender == tree.comm().rank() ? own : std::vector<double>();
    packed.resize(static_cast<std::size_t>(tree.comm().max(static_cast<double>(packed.size()))));
    if (tree.comm().size() > 1) {
      MPI_Bcast(packed.data(), static_cast<int>(packed.size()), MPI_DOUBLE, sender,
                to_mpi(tree.comm()));
    }
    for (std::size_t at = 0; at < packed.size();) {
      const auto header = [&](int field) { return static_cast<int>(packed[at + field]); };
      const ConstMatrixView block(&packed[at + kBlockHeader], header(2), header(3));
      Panel& panel = by_column[header(1)];
      panel.first_column = header(1);
      panel.width = block.columns;
      keep(grid.rows(), header(0), block, panel.left);
      keep(grid.columns(), header(0), block, panel.right);
      at += kBlockHeader + block.size();
    }
  }
  for (auto& entry : by_column) {
    const Panel& panel = panels_.emplace_back(std::move(entry.second));
    scaled_.resize(std::max<std::size_t>(scaled_.size(), kStripWidth * panel.width));
    product_.resize(std::max(product_.size(), kStripWidth * panel.left.local.size()));
  }
}

void Assembly::build(std::span<const double> d, MatrixView local) {
  std::fill_n(local.data, local.size(), 0.0);
  for (const Panel& panel : panels_) add_panel(panel, d, local);
}

// Strip by strip, each from the diagonal down.
void Assembly::add_panel(const Panel& panel, std::span<const double> d, MatrixView local) {
  const Rows& left = panel.left;
  const Rows& right = panel.right;
  const std::size_t width = panel.width;
  for (std::size_t first = 0; first < right.local.size(); first += kStripWidth) {
    const auto strip =
        static_cast<int>(std::min<std::size_t>(kStripWidth, right.local.size() - first));
    const auto top =
        std::ranges::lower_bound(left.global, right.global[first]) - left.global.begin();
    const auto height = static_cast<int>(std::ssize(left.local) - top);
    if (height == 0) return;
    for (int j = 0; j < strip; ++j) {
      for (std::size_t k = 0; k < width; ++k) {
        scaled_[j * width + k] = right.entries[(first + j) * width + k] * d[panel.first_column + k];
      }
    }
    const MatrixView product(product_.data(), height, strip);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, height, strip, panel.width, 1,
                &left.entries[top * width], panel.width, scaled_.data(), panel.width, 0,
                product.data, product.stride);
    for (int j = 0; j < strip; ++j) {
      double* column = &local(0, right.local[first + j]);
      for (int i = 0; i < height; ++i) column[left.local[top + i]] += product(i, j);
    }
  }
}

}  // namespace bqbench::scalapack
