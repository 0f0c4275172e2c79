#pragma once

#include <cstddef>
#include <filesystem>
#include <string_view>
#include <vector>

#include "generators/smps/remarks.hpp"
#include "generators/text/line_reader.hpp"

namespace bqbench::plain {

/// The sections of an LP file.
enum class Section {
  minimize,
  maximize,
  rows,
  cuts,
  bounds,
  integers,
  binaries,
  semi_continuous,
  unsupported,
  end,
};

struct Token {
  enum class Kind { name, label, number, sign, relation, heading, other, end_of_file };

  Kind kind = Kind::end_of_file;
  std::string_view text =
      {};  ///< a label's lacks its colon; an unsupported heading's is its meaning
  /// Of a number; 1 or -1 for a sign; -1, 0 or 1 for <=, = and >=.
  double value = 0;
  Section section = Section::end;  ///< of a heading
  std::size_t line = 0;
  bool starts_line = false;
};

/// The tokens of a file in CPLEX LP format, without its comments.
class LpLexer {
 public:
  LpLexer(const std::filesystem::path& file, smps::Remarks& warnings);

  [[nodiscard]] const Token& token() const { return token_; }
  [[nodiscard]] bool at(Token::Kind kind) const { return token_.kind == kind; }
  /// Returns the token that it leaves.
  Token advance();

  [[nodiscard]] const LineReader& lines() const { return lines_; }
  /// Throws an InputError with the token's line.
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  bool next_line();
  bool read_heading();
  void read_token();
  void read_name(std::string_view word);
  void take(Token::Kind kind, std::size_t length, double value = 0);

  LineReader lines_;
  smps::Remarks& warnings_;
  std::vector<std::string_view> words_;  // of the line; the one at `word_` shrinks as it is read
  std::size_t word_ = 0;
  bool whole_words_ = false;  // Gurobi ends a name only at a blank
  bool started_ = false;
  Token token_;
};

}  // namespace bqbench::plain
