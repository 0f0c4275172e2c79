#include "generators/plain/plain_lp.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "generators/plain/lp_file.hpp"
#include "generators/plain/mps_file.hpp"
#include "generators/smps/intervals.hpp"
#include "generators/text/line_reader.hpp"
#include "generators/text/text_file.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

void require_length(const char* name, std::size_t length, std::size_t needed) {
  if (length == needed) return;
  throw InputError(fmt::format("the LP's {} has {} entries, but needs {}", name, length, needed));
}

void validate_sizes(const PlainLp& lp) {
  if (lp.rows() < 0 || lp.columns() < 1) {
    throw InputError(fmt::format("the LP has {} rows and {} columns", lp.rows(), lp.columns()));
  }
  const std::size_t rows = lp.rows();
  const std::size_t columns = lp.columns();
  const std::vector<int>& starts = lp.pattern.column_start;
  require_length("column_start", starts.size(), columns + 1);
  if (starts.front() != 0 || !std::ranges::is_sorted(starts)) {
    throw InputError("the LP's column_start must start at 0 and never fall");
  }
  require_length("row_index", lp.pattern.row_index.size(), starts.back());
  require_length("values", lp.values.size(), starts.back());
  require_length("cost", lp.cost.size(), columns);
  require_length("lower", lp.lower.size(), columns);
  require_length("upper", lp.upper.size(), columns);
  require_length("row_lower", lp.row_lower.size(), rows);
  require_length("row_upper", lp.row_upper.size(), rows);
  if (!lp.row_names.empty()) require_length("row_names", lp.row_names.size(), rows);
  if (!lp.column_names.empty()) require_length("column_names", lp.column_names.size(), columns);
}

void validate_column(const PlainLp& lp, int j) {
  const auto fail = [&](const std::string& cause) {
    throw InputError(fmt::format("column {} {}", quote(lp.column_name(j)), cause));
  };
  if (!std::isfinite(lp.cost[j])) fail(fmt::format("has the cost {}", lp.cost[j]));
  if (!smps::is_interval(lp.lower[j], lp.upper[j])) {
    fail(fmt::format("has the bounds [{}, {}]", lp.lower[j], lp.upper[j]));
  }
  int previous = -1;
  for (int p = lp.pattern.column_start[j]; p < lp.pattern.column_start[j + 1]; ++p) {
    const int i = lp.pattern.row_index[p];
    if (i < 0 || i >= lp.rows()) fail(fmt::format("has an entry in row {} of {}", i, lp.rows()));
    if (i <= previous)
      fail(fmt::format("lists row {} after row {}; rows must ascend", i, previous));
    if (!std::isfinite(lp.values[p])) {
      fail(fmt::format("has the entry {} in row {}", lp.values[p], quote(lp.row_name(i))));
    }
    previous = i;
  }
}

/// By the extension, or else by the first word.
bool is_lp_format(const std::filesystem::path& file) {
  std::filesystem::path name = lower_case(file.filename().string());
  if (name.extension() == ".gz") name = name.stem();
  if (name.extension() == ".lp" || name.extension() == ".mps") return name.extension() == ".lp";
  LineReader lines(file);
  const std::string word = lines.next() ? lower_case(lines.words()[0]) : "";
  return word.starts_with('\\') || word.starts_with("min") || word.starts_with("max");
}

}  // namespace

std::string PlainLp::row_name(int row) const {
  return row_names.empty() ? fmt::format("c{}", row) : row_names[row];
}

std::string PlainLp::column_name(int column) const {
  return column_names.empty() ? fmt::format("x{}", column) : column_names[column];
}

void PlainLp::validate() const {
  validate_sizes(*this);
  for (int j = 0; j < columns(); ++j) validate_column(*this, j);
  for (int i = 0; i < rows(); ++i) {
    if (smps::is_interval(row_lower[i], row_upper[i])) continue;
    throw InputError(fmt::format("row {} has the bounds [{}, {}]", quote(row_name(i)), row_lower[i],
                                 row_upper[i]));
  }
  if (!std::isfinite(constant)) throw InputError("the objective's constant is not finite");
}

PlainLpFile read_plain_lp(const std::filesystem::path& file, std::optional<bool> maximize) {
  PlainLpFile read = within_memory(file, [&] {
    return is_lp_format(file) ? plain::read_lp(file, maximize) : plain::read_mps(file, maximize);
  });
  try {
    read.lp.validate();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file.string(), error.what()));
  }
  return read;
}

LinearProgram as_one_node(const PlainLp& lp, const Communicator& comm) {
  const auto blocks = [&](int /*id*/) {
    lp.validate();
    return NodeBlocks{Block::sparse(std::make_shared<const Pattern>(lp.pattern), lp.values), {}};
  };
  LinearProgram whole{Tree({{-1}, {lp.rows()}, {lp.columns()}}, blocks, comm),
                      {1},
                      lp.cost,
                      lp.lower,
                      lp.upper,
                      lp.row_lower,
                      lp.row_upper,
                      lp.constant,
                      lp.maximize};
  whole.names.resize(1);
  for (int i = 0; i < lp.rows(); ++i) whole.names[0].rows.push_back(lp.row_name(i));
  for (int j = 0; j < lp.columns(); ++j) whole.names[0].columns.push_back(lp.column_name(j));
  return whole;
}

}  // namespace bqbench
