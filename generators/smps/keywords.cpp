#include "generators/smps/keywords.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "generators/text/words.hpp"

namespace bqbench::smps {
namespace {

struct KeywordEntry {
  std::string_view keyword;
  std::string_view meaning;
};

constexpr auto kOtherSpellings = std::to_array<KeywordEntry>({
    {"BLOCK", "BLOCKS"},
    {"BOUND", "BOUNDS"},
    {"COLS", "COLUMNS"},
    {"COLUMN", "COLUMNS"},
    {"DELAYEDROWS", "LAZYCONS"},
    {"END", "ENDATA"},
    {"ENDDATA", "ENDATA"},
    {"INDEPENDENT", "INDEP"},
    {"MODELCUTS", "USERCUTS"},
    {"OBJSENS", "OBJSENSE"},
    {"PERIOD", "PERIODS"},
    {"RANGE", "RANGES"},
    {"ROW", "ROWS"},
    {"SCEN", "SCENARIOS"},
    {"SCENARIO", "SCENARIOS"},
    {"STAGES", "PERIODS"},
    {"STOC", "STOCH"},
    {"STOCHASTIC", "STOCH"},
});

constexpr auto kUnsupportedSections = std::to_array<KeywordEntry>({
    {"CHANCE", "chance constraints"},
    {"ICC", "integrated chance constraints"},
    {"QUADOBJ", "a quadratic objective"},
    {"QMATRIX", "a quadratic objective"},
    {"QUADS", "a quadratic objective"},
    {"QSECTION", "quadratic terms"},
    {"QCMATRIX", "quadratic constraints"},
    {"PLINQUAD", "linear-quadratic penalties"},
    {"ROBUST", "quadratic penalties"},
    {"SIMPLE", "simple recourse by penalties"},
    {"DISTRIB", "named distributions"},
    {"NODES", "a network, or a tree given node by node"},
    {"ARCS", "a network"},
    {"CSECTION", "cones"},
    {"SOS", "special ordered sets"},
    {"SETS", "special ordered sets"},
    {"REFROW", "special ordered sets"},
    {"INDICATORS", "indicator constraints"},
    {"GENCONS", "general constraints"},
    {"PWLOBJ", "a piecewise linear objective"},
    {"PWLNAM", "piecewise linear constraints"},
    {"PWLCON", "piecewise linear constraints"},
});

constexpr auto kHomeFiles = std::to_array<KeywordEntry>({
    {"ROWS", "core"},
    {"RHS", "core"},
    {"TIME", "time"},
    {"PERIODS", "time"},
    {"STOCH", "stoch"},
    {"INDEP", "stoch"},
    {"BLOCKS", "stoch"},
    {"SCENARIOS", "stoch"},
});

/// Empty if the table lacks the keyword.
std::string_view meaning_in(std::span<const KeywordEntry> table, std::string_view keyword) {
  const auto found = std::ranges::find(table, keyword, &KeywordEntry::keyword);
  return found == table.end() ? "" : found->meaning;
}

}  // namespace

std::string standard_keyword(std::string_view word) {
  std::string keyword = upper_case(word);
  if (const std::string_view other = meaning_in(kOtherSpellings, keyword); !other.empty()) {
    keyword = other;
  }
  return keyword;
}

void refuse_unsupported(std::string_view keyword, const LineReader& at) {
  const std::string_view meaning = meaning_in(kUnsupportedSections, keyword);
  if (!meaning.empty()) at.fail("the {} section ({}) is not supported", keyword, meaning);
}

void refuse_misplaced(std::string_view keyword, const LineReader& at) {
  const std::string_view home = meaning_in(kHomeFiles, keyword);
  if (!home.empty()) at.fail("the {} section belongs in a separate {} file", keyword, home);
}

void refuse_other_format(const LineReader& at) {
  const std::string word = upper_case(at.words()[0]);
  if (word.starts_with('\\') || word.starts_with("/*") || word.starts_with("MIN") ||
      word.starts_with("MAX")) {
    at.fail(
        "this is LP format; a core must be in MPS format, and a plain LP needs the extension .lp");
  }
  if (word.starts_with('<')) at.fail("this is HTML or XML, not SMPS");
  if (word.starts_with('{')) at.fail("this is JSON, not SMPS");
}

}  // namespace bqbench::smps
