#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <string_view>
#include <unordered_map>

#include "generators/structure/layout.hpp"
#include "generators/text/line_reader.hpp"
#include "generators/text/text_file.hpp"
#include "generators/text/words.hpp"

namespace bqbench::structure {
namespace {

class DecParser {
 public:
  DecParser(const std::filesystem::path& file, const PlainLp& lp) : lp_(lp), lines_(file) {
    for (const int axis : {kRows, kColumns}) {
      const int count = axis == kRows ? lp.rows() : lp.columns();
      block_[axis].resize(count, kUnlisted);
      listed_at_[axis].resize(count);
      for (int line = 0; line < count; ++line) {
        const auto [entry, is_new] = index_[axis].try_emplace(name_of(axis, line), line);
        if (!is_new) entry->second = kAmbiguous;
      }
    }
  }

  TreeLabels parse() {
    while (lines_.next()) read_line();
    if (!awaited_.empty()) lines_.fail("the file is cut short: {} lacks its number", awaited_);
    if (stated_blocks_ < 0) throw lines_.error_at(0, "has no NBLOCKS, so it is no .dec file");
    if (std::ssize(numbers_) - 2 < stated_blocks_ && axis_ == kRows && block_at_hand_ > 0) {
      lines_.fail("the file is cut short: it ends after {} of its {} blocks", numbers_.size() - 2,
                  stated_blocks_);
    }
    if (unlisted_are_master_) std::ranges::replace(block_[kRows], kUnlisted, 0);
    check_against_matrix();
    return labels();
  }

 private:
  static constexpr int kUnlisted = -1;
  static constexpr int kAmbiguous = -1;
  // Blocks are numbered as they come, after the master rows and linking columns, which have 0.
  static constexpr int kMasterOnly = 1;  // a column that is in no block's rows

  [[nodiscard]] std::string name_of(int axis, int line) const {
    return axis == kRows ? lp_.row_name(line) : lp_.column_name(line);
  }

  void read_line() {
    const std::string_view text = trimmed(lines_.line().substr(0, lines_.line().find('\\')));
    // A name in fixed MPS format may hold blanks.
    if (axis_ >= 0 && awaited_.empty() && index_[axis_].contains(printable(text)))
      return list(text);
    for (std::string_view word : lines_.words()) {
      if (word.data() >= text.data() + text.size() || word.starts_with('\\')) break;
      word = word.substr(0, word.find('\\'));
      if (!awaited_.empty()) {
        read_number(word);
      } else if (!read_keyword(upper_case(word))) {
        list(word);
      }
    }
  }

  bool read_keyword(const std::string& word) {
    const auto is = [&](std::initializer_list<std::string_view> spellings) {
      return std::ranges::count(spellings, word) > 0;
    };
    if (is({"NBLOCKS", "PRESOLVED", "CONSDEFAULTMASTER", "INCOMPLETE"})) {
      awaited_ = word;
      axis_ = -1;
    } else if (is({"BLOCK", "BLOCKCONS", "BLOCKCONSS", "BLOCKVAR", "BLOCKVARS"})) {
      awaited_ = word;
      axis_ = word.starts_with("BLOCKVAR") ? kColumns : kRows;
    } else if (is({"MASTERCONS", "MASTERCONSS", "LINKINGVAR", "LINKINGVARS"})) {
      axis_ = word.starts_with("MASTER") ? kRows : kColumns;
      block_at_hand_ = 0;
      lists_linking_columns_ = lists_linking_columns_ || axis_ == kColumns;
    } else if (is({"MASTERVAR", "MASTERVARS", "STATICVAR", "STATICVARS"})) {
      axis_ = kColumns;
      block_at_hand_ = kMasterOnly;
    } else {
      return false;
    }
    return true;
  }

  void read_number(std::string_view word) {
    const std::int64_t number = parse_integer(word).value_or(-1);
    const bool of_block = awaited_.starts_with("BLOCK");
    if (of_block && stated_blocks_ < 0) lines_.fail("NBLOCKS must come before {}", awaited_);
    const std::int64_t most = of_block                ? stated_blocks_
                              : awaited_ == "NBLOCKS" ? std::int64_t{lp_.rows()} + lp_.columns()
                                                      : 1;
    if (number < 0 || number > most) {
      lines_.fail("{} takes a number from 0 to {}, not {}", awaited_, most, quote(word));
    }
    if (of_block) {
      const auto [entry, is_new] = blocks_.try_emplace(number, static_cast<int>(numbers_.size()));
      if (is_new) numbers_.push_back(number);
      block_at_hand_ = entry->second;
      if (std::ssize(blocks_) > stated_blocks_) {
        lines_.fail("there are more blocks than the {} of NBLOCKS", stated_blocks_);
      }
    } else if (awaited_ == "NBLOCKS") {
      stated_blocks_ = number;
    } else if (awaited_ != "PRESOLVED") {
      unlisted_are_master_ = (number == 1) == (awaited_ == "CONSDEFAULTMASTER");
    } else if (number == 1) {
      lines_.fail("these are the blocks of a presolved problem, not of the LP as it is stated");
    }
    awaited_.clear();
  }

  void list(std::string_view name) {
    if (axis_ < 0) lines_.fail("expected a keyword such as BLOCK, but found {}", quote(name));
    const char* kind = axis_ == kRows ? "row" : "column";
    const auto found = index_[axis_].find(printable(name));
    if (found == index_[axis_].end()) lines_.fail("the LP has no {} {}", kind, quote(name));
    if (found->second == kAmbiguous) lines_.fail("the LP has two {}s {}", kind, quote(name));
    int& block = block_[axis_][found->second];
    if (block != kUnlisted && block != block_at_hand_) {
      lines_.fail("{} {} is listed here, and in another section on line {}", kind, quote(name),
                  listed_at_[axis_][found->second]);
    }
    block = block_at_hand_;
    listed_at_[axis_][found->second] = lines_.line_number();
  }

  /// A column in the rows of two blocks is a linking one, unless the file says otherwise.
  void check_against_matrix() const {
    for (int j = 0; j < lp_.columns(); ++j) {
      int home = block_[kColumns][j];
      if (home == 0 || (home == kUnlisted && !lists_linking_columns_)) continue;
      for (int p = lp_.pattern.column_start[j]; p < lp_.pattern.column_start[j + 1]; ++p) {
        const int i = lp_.pattern.row_index[p];
        const int block = block_[kRows][i];
        if (lp_.values[p] == 0 || block <= 0) continue;
        if (home == kUnlisted) home = block;
        if (block == home) continue;
        throw lines_.error_at(
            listed_at_[kRows][i],
            fmt::format(
                "row {} of block {} has an entry in column {}, which belongs to {} and is "
                "not among the LINKINGVARS",
                quote(lp_.row_name(i)), numbers_[block], quote(lp_.column_name(j)),
                home == kMasterOnly ? "the master" : fmt::format("block {}", numbers_[home])));
      }
    }
  }

  /// Blocks become nodes in the order of their numbers, unless they are empty.
  [[nodiscard]] TreeLabels labels() const {
    std::vector<int> node_of(numbers_.size());
    for (const std::vector<int>& blocks : block_) {
      for (const int block : blocks) {
        if (block > kMasterOnly) node_of[block] = 1;
      }
    }
    TreeLabels made{{-1}, block_[kRows], block_[kColumns]};
    for (const auto& numbered : blocks_) {
      if (node_of[numbered.second] == 0) continue;
      node_of[numbered.second] = static_cast<int>(made.parent.size());
      made.parent.push_back(0);
    }
    for (std::vector<int>* nodes : {&made.row_node, &made.column_node}) {
      for (int& node : *nodes) node = node == kUnlisted ? node : node_of[node];
    }
    return made;
  }

  const PlainLp& lp_;
  LineReader lines_;
  std::array<std::unordered_map<std::string, int>, 2> index_;  // by axis and name
  std::array<std::vector<int>, 2> block_;
  std::array<std::vector<std::size_t>, 2> listed_at_;
  std::map<std::int64_t, int> blocks_;       // by the file's number
  std::vector<std::int64_t> numbers_{0, 0};  // by block
  std::int64_t stated_blocks_ = -1;
  std::string awaited_;  // the keyword whose number comes next
  int axis_ = -1;        // of the names that come next
  int block_at_hand_ = 0;
  bool unlisted_are_master_ = true;
  bool lists_linking_columns_ = false;
};

}  // namespace
}  // namespace bqbench::structure

namespace bqbench {

TreeLabels read_dec(const std::filesystem::path& file, const PlainLp& lp) {
  lp.validate();
  return within_memory(file, [&] { return structure::DecParser(file, lp).parse(); });
}

}  // namespace bqbench
