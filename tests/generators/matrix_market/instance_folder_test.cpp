#include "generators/matrix_market/instance_folder.hpp"

#include <gmock/gmock.h>
#include <sys/resource.h>

#include <algorithm>
#include <csignal>

#include "generators/matrix_market/matrix_file.hpp"
#include "generators/random/random_instance.hpp"
#include "generators/text/text_file.hpp"
#include "tests/support/scratch_folder.hpp"
#include "tests/support/world.hpp"

namespace bqbench {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string kCoordinate = "%%MatrixMarket matrix coordinate real general\n";
const std::string kArray = "%%MatrixMarket matrix array real general\n";

std::vector<double> dense_values(const Block& block) {
  const Block dense = block.to_dense();
  return {dense.values().begin(), dense.values().end()};
}

/// A root and two children, each 1x3.
class SmallInstance : public ScratchFolder {
 public:
  SmallInstance() {
    write("tree.json", R"({"parent": [-1, 0, 0], "rows": [1, 1, 1], "columns": [3, 3, 3]})");
    write("A.mtx", kCoordinate + "3 9 5\n1 1 1\n1 2 2\n2 4 3\n3 7 4\n3 3 5\n");
    write("d.mtx", kArray + "9 1\n1\n2\n3\n4\n5\n6\n7\n8\n9\n");
    write("b.mtx", kArray + "3 1\n-1\n0\n1\n");
  }
};

TEST(ParallelInstanceFolder, RoundTripIsExact) {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const TreeShape shape = ragged_shape(4, 4, 5, seed);
    const ScratchFolder folder;
    write_instance(folder.path(), random_instance(random_tree(shape, seed), seed));
    EXPECT_EQ(read_instance_shape(folder.path()).parent, shape.parent);

    const Instance made = random_instance(random_tree(shape, seed, world()), seed);
    const Instance read = read_instance(folder.path(), world());
    EXPECT_EQ(read.d, made.d);
    EXPECT_EQ(read.b, made.b);
    EXPECT_TRUE(std::ranges::equal(read.tree.nodes(), made.tree.nodes(), [](auto& x, auto& y) {
      return !x.a.pattern() && dense_values(x.a) == dense_values(y.a) &&
             dense_values(x.t) == dense_values(y.t);
    }));
  }
}

TEST(ParallelInstanceFolder, AnErrorOnOneRankReachesAll) {
  SmallInstance folder;
  if (world().rank() == world().size() - 1) folder.write("b.mtx", "");
  EXPECT_THAT(input_error([&] { read_instance(folder.path(), world()); }), HasSubstr("b.mtx"));
}

TEST(InstanceFolder, SparseBlocksSharePatterns) {
  const Instance instance = read_instance(SmallInstance().path());
  const Tree& tree = instance.tree;
  EXPECT_EQ(tree.node(0).a.pattern(), nullptr);
  EXPECT_NE(tree.node(1).a.pattern(), nullptr);
  EXPECT_EQ(tree.node(1).a.pattern(), tree.node(2).a.pattern());
  EXPECT_THAT(dense_values(tree.node(2).t), ElementsAre(0, 0, 5));
}

TEST(InstanceFolder, ReadsWhatOtherToolsWrite) {
  SmallInstance folder;
  folder.write("tree.json", R"({"parent": [-1.0, 0, 0], "rows": [1, "1", 1], "columns": [3,3,3]})");
  folder.write("A.mtx",
               "%%matrixmarket MATRIX Coordinate integer General\n% note\n\n 3\t9 4\n"
               "1 2 1\n2 9 0\n% more\n1 1 7\n1 2 2");
  folder.write("b.mtx", kCoordinate + "1 3 1\n1 2 1.5D0\n");
  rename(folder.path() / "d.mtx", folder.path() / "D.MTX");
  const Instance instance = read_instance(folder.path());
  EXPECT_THAT(dense_values(instance.tree.node(0).a), ElementsAre(7, 3, 0));
  EXPECT_THAT(instance.b, ElementsAre(0, 1.5, 0));
  EXPECT_EQ(instance.d.back(), 9);
}

TEST(MatrixFile, MirrorsSymmetricMatrices) {
  ScratchFolder folder;
  const auto read = [&](const std::string& text) {
    std::vector<double> entries(9);
    MatrixFile(folder.write("m", "%%MatrixMarket matrix " + text))
        .for_each([&](auto i, auto j, double value) { entries[3 * i + j] += value; });
    return entries;
  };
  EXPECT_THAT(read("array real symmetric\n3 3\n1\n2\n3\n4\n5\n6"),
              ElementsAre(1, 2, 3, 2, 4, 5, 3, 5, 6));
  EXPECT_THAT(read("array real skew-symmetric\n3 3\n1\n2\n3"),
              ElementsAre(0, -1, -2, 1, 0, -3, 2, 3, 0));
  EXPECT_THAT(read("coordinate pattern symmetric\n3 3 2\n1 1\n3 2"),
              ElementsAre(1, 0, 0, 0, 0, 1, 0, 1, 0));
}

TEST(InstanceFolder, BadInputNamesFileLineAndCause) {
  const auto tree = [](const std::string& rows, const std::string& columns) {
    return R"({"parent": [-1, 0], "rows": [)" + rows + R"(], "columns": [)" + columns + "]}";
  };
  const std::vector<std::array<std::string, 3>> cases{
      {"tree.json", tree("1, 4", "3, 3"), ": node 1 is 4x3, but a block needs no more rows"},
      {"tree.json", tree("0, 1", "3, 3"), ": node 0 is 0x3, but a block needs sizes above zero"},
      {"tree.json", tree("1, 1", "3, 3e9"), ": columns[1] is '3000000000', which overflows"},
      {"tree.json", tree("1, 1", "2e9, 2e9"), ": 4000000000 columns in all overflow"},
      {"tree.json", tree("1, 1.5", "3, 3"), ": rows[1] is '1.5', not a whole number"},
      {"tree.json", R"({"colums": []})", ": unknown key 'colums'; did you mean 'columns'?"},
      {"d.mtx", kArray + "9 1\n1\n0\n", ":4: entry 2 is 0, but D must be positive"},
      {"d.mtx", kArray + "9 1\nnan\n", ":3: 'nan' is not a number"},
      {"d.mtx", kArray + "8 1\n", ":2: the size is 8x1, but the columns of tree.json make it 9x1"},
      {"b.mtx", kArray + "3 1\n1\n1,5\n", ":4: '1,5' is not a number; write a decimal point"},
      {"b.mtx", kArray + "3 1\n1\n2\n", ":4: the file is cut short"},
      {"b.mtx", kArray + "3 1\n1\n2\n3\n4\n", ":6: more entries than the 3"},
      {"A.mtx", kCoordinate + "3 9 1\n2 7 1\n", ":3: the nonzero at (2, 7) is outside the tree's"},
      {"A.mtx", kCoordinate + "3 9 1\n0 1 1\n", ":3: the row index '0' is not one of 1 to 3"},
      {"A.mtx", kCoordinate + "3 9 1\n1 1 1e999\n", ":3: '1e999' is not finite"},
      {"A.mtx", kCoordinate + "3 9 2\n1 1 1e308\n1 1 1e308\n", ": node 0: a sum of repeated"},
      {"A.mtx", kCoordinate + "3 9 99999999999\n", ":2: the file is cut short"},
      {"A.mtx", "%%MatrixMarket matrix array complex general\n", ":1: the entries are 'COMPLEX'"},
      {"A.mtx", "3 9 0\n", ":1: a Matrix Market file starts with"}};
  for (const auto& [name, text, message] : cases) {
    SmallInstance folder;
    folder.write(name, text);
    EXPECT_THAT(input_error([&] { read_instance(folder.path()); }), HasSubstr(name + message));
  }
}

TEST(InstanceFolder, ReplacesOnlyItsOwnKindOfFile) {
  SmallInstance folder;
  const Instance instance = read_instance(folder.path());
  write_instance(folder.path(), instance, std::vector{0.5, 1e-300, 3.0});
  EXPECT_EQ(read_text(folder.path() / "dy.mtx"), kArray + "3 1\n0.5\n1e-300\n3\n");
  write_instance(folder.path(), instance);
  EXPECT_FALSE(exists(folder.path() / "dy.mtx"));

  for (const char* name : {"b.mtx", "tree.json"}) {
    SmallInstance occupied;
    const std::filesystem::path file = occupied.write(name, R"({"mine": 1})");
    EXPECT_THAT(input_error([&] { write_instance(occupied.path(), instance); }),
                HasSubstr("will not overwrite " + file.string()));
    EXPECT_EQ(read_text(file), R"({"mine": 1})");
  }
  EXPECT_THAT(input_error([&] { check_instance_writable(folder.path() / "A.mtx" / "below"); }),
              HasSubstr("cannot create the folder"));
}

TEST(InstanceFolder, AFailedWriteKeepsTheOldInstance) {
  const SmallInstance folder;
  const Instance large = random_instance(random_tree(regular_shape(9, 9, std::vector{9}), 1), 1);
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit tight{1000, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  const std::string message = input_error([&] { write_instance(folder.path(), large); });
  setrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, handler);

  EXPECT_THAT(message, HasSubstr("A.mtx: cannot write: File too large"));
  EXPECT_EQ(read_instance(folder.path()).b.size(), 3);
  EXPECT_EQ(std::ranges::distance(std::filesystem::directory_iterator(folder.path())), 4);
}

}  // namespace
}  // namespace bqbench
