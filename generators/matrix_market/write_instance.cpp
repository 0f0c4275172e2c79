#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <list>
#include <system_error>
#include <utility>

#include "generators/matrix_market/instance_folder.hpp"
#include "generators/matrix_market/matrix_file.hpp"
#include "generators/matrix_market/tree_file.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

/// Written under a temporary name, and removed unless it is published.
class DraftFile {
 public:
  explicit DraftFile(std::filesystem::path target)
      : target_(std::move(target)),
        draft_(fmt::format("{}.{}.tmp", target_.string(), getpid())),
        stream_(std::fopen(draft_.c_str(), "wx")) {
    if (stream_ == nullptr) fail();
  }
  DraftFile(const DraftFile&) = delete;
  DraftFile& operator=(const DraftFile&) = delete;
  ~DraftFile() {
    if (stream_ != nullptr) std::fclose(stream_);
    std::remove(draft_.c_str());
  }

  template <class... Args>
  void print(fmt::format_string<Args...> format, Args&&... args) {
    fmt::memory_buffer text;
    fmt::format_to(fmt::appender(text), format, std::forward<Args>(args)...);
    if (std::fwrite(text.data(), 1, text.size(), stream_) != text.size()) fail();
  }

  void close() {
    if (std::fclose(std::exchange(stream_, nullptr)) != 0) fail();
  }

  void publish() const {
    if (std::rename(draft_.c_str(), target_.c_str()) != 0) fail();
  }

 private:
  [[noreturn]] void fail() const {
    throw InputError(fmt::format("{}: cannot write: {}", target_.string(),
                                 std::generic_category().message(errno)));
  }

  std::filesystem::path target_;
  std::string draft_;
  std::FILE* stream_;
};

void check_replaceable(const std::filesystem::path& file) {
  std::error_code error;
  if (!exists(file, error)) return;
  try {
    if (!is_regular_file(file, error)) throw InputError("it is not a regular file");
    if (access(file.c_str(), W_OK) != 0) throw InputError("it is read-only");
    if (file_size(file, error) == 0) return;
    if (file.extension() == ".json") {
      read_tree_file(file);
    } else {
      const MatrixFile readable(file);
    }
  } catch (const InputError& cause) {
    throw InputError(fmt::format("will not overwrite {}; choose another folder ({})", file.string(),
                                 cause.what()));
  }
}

// "{}" prints the fewest digits that read back as the same double.
void print_vector(DraftFile& file, std::span<const double> values) {
  file.print("%%MatrixMarket matrix array real general\n{} 1\n", values.size());
  for (const double value : values) file.print("{}\n", value);
}

void print_matrix(DraftFile& file, const Tree& tree, const TreeShape& shape) {
  const std::vector<std::int64_t> first_row = node_starts(shape.rows);
  const std::vector<std::int64_t> first_column = node_starts(shape.columns);
  file.print("%%MatrixMarket matrix coordinate real general\n{} {} {:.0f}\n", first_row.back(),
             first_column.back(), totals(tree).nonzeros);
  for (const Node& node : tree.nodes()) {
    const auto print_block = [&](const Block& block, int owner) {
      block.for_each([&](int i, int j, double value) {
        file.print("{} {} {}\n", first_row[node.id] + i + 1, first_column[owner] + j + 1, value);
      });
    };
    if (node.id > 0) print_block(node.t, shape.parent[node.id]);
    print_block(node.a, node.id);
  }
}

TreeShape shape_of_whole(const Tree& tree) {
  const std::vector<int> blank(tree.nodes().size(), -1);
  TreeShape shape{blank, blank, blank};
  for (const Node& node : tree.nodes()) {
    if (node.parent >= 0) shape.parent[node.id] = tree.node(node.parent).id;
    shape.rows[node.id] = node.rows();
    shape.columns[node.id] = node.columns();
  }
  return shape;
}

}  // namespace

void check_instance_writable(const std::filesystem::path& folder) {
  std::error_code error;
  create_directories(folder, error);
  if (error) {
    throw InputError(
        fmt::format("{}: cannot create the folder: {}", folder.string(), error.message()));
  }
  for (const char* name : {"tree.json", "A.mtx", "d.mtx", "b.mtx", "dy.mtx"}) {
    check_replaceable(folder / name);
  }
  const DraftFile probe(folder / "tree.json");
}

void write_instance(const std::filesystem::path& folder, const Instance& whole,
                    std::span<const double> dy) {
  const Tree& tree = whole.tree;
  if (tree.comm().size() > 1) throw InputError("an instance is written from a tree on one rank");
  if (tree.has_linking_rows()) {
    throw InputError("an instance folder cannot hold rows across scenarios, and the tree has some");
  }
  if (whole.d.size() != tree.columns() || whole.b.size() != tree.rows() ||
      (!dy.empty() && dy.size() != tree.rows())) {
    throw InputError(
        fmt::format("d, b and dy have {}, {} and {} entries, which do not fit a {}x{} A",
                    whole.d.size(), whole.b.size(), dy.size(), tree.rows(), tree.columns()));
  }
  check_instance_writable(folder);
  const TreeShape shape = shape_of_whole(tree);
  std::list<DraftFile> files;
  files.emplace_back(folder / "tree.json").print("{}", format_tree_file(shape));
  print_matrix(files.emplace_back(folder / "A.mtx"), tree, shape);
  print_vector(files.emplace_back(folder / "d.mtx"), gather_vector(tree, Axis::columns, whole.d));
  print_vector(files.emplace_back(folder / "b.mtx"), gather_vector(tree, Axis::rows, whole.b));
  if (!dy.empty()) print_vector(files.emplace_back(folder / "dy.mtx"), dy);
  for (DraftFile& file : files) file.close();
  // An earlier dy.mtx would pass for the solution of the new system.
  if (dy.empty()) std::remove((folder / "dy.mtx").c_str());
  for (const DraftFile& file : files) file.publish();
}

}  // namespace bqbench
