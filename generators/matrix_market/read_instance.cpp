#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <tuple>
#include <utility>

#include "generators/matrix_market/instance_folder.hpp"
#include "generators/matrix_market/matrix_file.hpp"
#include "generators/matrix_market/tree_file.hpp"
#include "generators/text/text_file.hpp"
#include "generators/text/words.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

/// The file of that name, or else the only one that differs in letter case or by ".gz".
std::filesystem::path find_member(const std::filesystem::path& folder, const std::string& name) {
  std::error_code error;
  if (!is_directory(folder, error)) {
    throw InputError(
        fmt::format("{}: {}; an instance is a folder with A.mtx, d.mtx, b.mtx and "
                    "tree.json",
                    folder.string(), error ? error.message() : "is not a folder"));
  }
  if (exists(folder / name, error)) return folder / name;
  std::vector<std::filesystem::path> matches;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    const std::string found = upper_case(entry.path().filename().string());
    if (found == upper_case(name) || found == upper_case(name + ".gz")) matches.push_back(entry);
  }
  return matches.size() == 1 ? matches[0] : folder / name;
}

/// One column or one row, with an entry for each row or column of A.
std::vector<double> read_vector(const std::filesystem::path& path, std::int64_t size, Axis axis) {
  MatrixFile file(path);
  const LineReader& lines = file.lines();
  const bool is_d = axis == Axis::columns;
  if (std::min(file.rows(), file.columns()) != 1 || std::max(file.rows(), file.columns()) != size) {
    lines.fail("the size is {}x{}, but the {} of tree.json make it {}x1", file.rows(),
               file.columns(), is_d ? "columns" : "rows", size);
  }
  if (is_d && file.entries() < size) {
    lines.fail("only {} of {} entries are given, but D must be positive", file.entries(), size);
  }
  std::vector<double> values(size);
  file.for_each([&](std::int64_t row, std::int64_t column, double value) {
    const std::int64_t at = row + column;
    if (is_d && value <= 0) lines.fail("entry {} is {}, but D must be positive", at + 1, value);
    values[at] = values[at] == 0 ? value : values[at] + value;  // keeps the sign of a zero
    if (std::isinf(values[at])) lines.fail("the sum for entry {} overflows", at + 1);
  });
  if (const auto zero = std::ranges::find(values, 0.0); is_d && zero != values.end()) {
    throw lines.error_at(
        0, fmt::format("entry {} is missing, but D must be positive", zero - values.begin() + 1));
  }
  return values;
}

struct BlockEntry {
  int column;
  int row;
  double value;
};

/// Makes blocks from entries in any order. Sparse blocks with equal patterns share one.
class BlockMaker {
 public:
  Block make(int rows, int columns, std::vector<BlockEntry> entries) {
    const auto place = [](const BlockEntry& entry) { return std::pair(entry.column, entry.row); };
    if (!std::ranges::is_sorted(entries, {}, place)) {
      // A total order, so that repeated entries add up the same however they were listed.
      std::ranges::sort(entries, {}, [&](const auto& e) { return std::pair(place(e), e.value); });
    }
    Pattern pattern{rows, columns, std::vector<int>(columns + std::size_t{1}), {}};
    std::vector<double> values;
    for (std::size_t e = 0; e < entries.size(); ++e) {
      if (e > 0 && place(entries[e]) == place(entries[e - 1])) {
        values.back() += entries[e].value;
        if (std::isinf(values.back())) throw InputError("a sum of repeated entries overflows");
      } else {
        ++pattern.column_start[entries[e].column + 1];
        pattern.row_index.push_back(entries[e].row);
        values.push_back(entries[e].value);
      }
    }
    std::partial_sum(pattern.column_start.begin(), pattern.column_start.end(),
                     pattern.column_start.begin());
    auto shared = std::make_shared<const Pattern>(std::move(pattern));
    if (2 * values.size() >= static_cast<std::size_t>(rows) * columns) {
      return Block::sparse(std::move(shared), values).to_dense();
    }
    const auto [known, is_new] = patterns_.insert(std::move(shared));
    // Every child's T has an index for each column of its parent, however few entries it has.
    if (is_new && (pattern_columns_ += columns) > kMaxPatternColumns) {
      throw InputError("the different sparse patterns have over 2^28 columns in all");
    }
    return Block::sparse(*known, values);
  }

 private:
  static constexpr std::int64_t kMaxPatternColumns = 1 << 28;

  struct ByContent {
    using Pointer = std::shared_ptr<const Pattern>;
    bool operator()(const Pointer& a, const Pointer& b) const {
      return std::tie(a->rows, a->row_index, a->column_start) <
             std::tie(b->rows, b->row_index, b->column_start);
    }
  };
  std::set<std::shared_ptr<const Pattern>, ByContent> patterns_;
  std::int64_t pattern_columns_ = 0;
};

struct NodeEntries {
  std::vector<BlockEntry> a;
  std::vector<BlockEntry> t;
};

/// By node id; empty for the nodes that other ranks hold.
std::vector<NodeEntries> read_entries(const std::filesystem::path& path, const TreeShape& shape,
                                      std::span<const RankRange> holders, int rank) {
  const std::vector<std::int64_t> first_row = node_starts(shape.rows);
  const std::vector<std::int64_t> first_column = node_starts(shape.columns);
  MatrixFile file(path);
  if (file.rows() != first_row.back() || file.columns() != first_column.back()) {
    file.lines().fail("the size is {}x{}, but the nodes of tree.json add up to {}x{}", file.rows(),
                      file.columns(), first_row.back(), first_column.back());
  }
  const auto node_at = [](const std::vector<std::int64_t>& starts, std::int64_t index) {
    return static_cast<int>(std::ranges::upper_bound(starts, index) - starts.begin() - 1);
  };
  std::vector<NodeEntries> nodes(shape.size());
  file.for_each([&](std::int64_t row, std::int64_t column, double value) {
    const int id = node_at(first_row, row);
    const int owner = node_at(first_column, column);
    const bool inside = owner == id || owner == shape.parent[id];
    // A listed zero keeps its place in the pattern, which siblings can then share.
    if (value == 0 && (!inside || file.is_array())) return;
    if (!inside) {
      file.lines().fail(
          "the nonzero at ({}, {}) is outside the tree's pattern: its row is in node {} and its "
          "column in node {}, which is not that node's parent",
          row + 1, column + 1, id, owner);
    }
    if (!holders[id].contains(rank)) return;
    (owner == id ? nodes[id].a : nodes[id].t)
        .push_back({static_cast<int>(column - first_column[owner]),
                    static_cast<int>(row - first_row[id]), value});
  });
  return nodes;
}

std::vector<double> held_part(const Tree& tree, Axis axis, std::span<const int> sizes,
                              std::span<const double> whole) {
  const std::vector<std::int64_t> starts = node_starts(sizes);
  std::vector<double> held;
  for (const Node& node : tree.nodes()) {
    const auto entries = whole.subspan(starts[node.id], extent(node, axis));
    held.insert(held.end(), entries.begin(), entries.end());
  }
  return held;
}

Instance read_folder(const std::filesystem::path& folder, const Communicator& comm, Split split) {
  TreeShape shape;
  std::vector<double> d;
  std::vector<double> b;
  std::filesystem::path matrix;
  std::vector<NodeEntries> entries;
  comm.agree([&] {
    shape = read_instance_shape(folder);
    // D comes first: its file must list every column, so the sizes are no longer a mere claim.
    d = read_vector(find_member(folder, "d.mtx"), node_starts(shape.columns).back(), Axis::columns);
    b = read_vector(find_member(folder, "b.mtx"), node_starts(shape.rows).back(), Axis::rows);
    matrix = find_member(folder, "A.mtx");
    entries = read_entries(matrix, shape, distribute(shape, comm.size(), split), comm.rank());
  });

  BlockMaker maker;
  const auto blocks = [&](int id) {
    const int linked = id == 0 ? 0 : shape.columns[shape.parent[id]];
    try {
      return NodeBlocks{maker.make(shape.rows[id], shape.columns[id], std::move(entries[id].a)),
                        maker.make(shape.rows[id], linked, std::move(entries[id].t))};
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: node {}: {}", matrix.string(), id, error.what()));
    }
  };
  Instance instance{Tree(shape, blocks, comm, split), {}, {}};
  instance.d = held_part(instance.tree, Axis::columns, shape.columns, d);
  instance.b = held_part(instance.tree, Axis::rows, shape.rows, b);
  return instance;
}

}  // namespace

std::vector<std::filesystem::path> instance_files(const std::filesystem::path& folder) {
  return {find_member(folder, "tree.json"), find_member(folder, "d.mtx"),
          find_member(folder, "b.mtx"), find_member(folder, "A.mtx")};
}

TreeShape read_instance_shape(const std::filesystem::path& folder) {
  return read_tree_file(find_member(folder, "tree.json"));
}

Instance read_instance(const std::filesystem::path& folder, const Communicator& comm, Split split) {
  return within_memory(folder, [&] { return read_folder(folder, comm, split); });
}

}  // namespace bqbench
