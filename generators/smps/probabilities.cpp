#include "generators/smps/probabilities.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <string>

#include "generators/text/words.hpp"

namespace bqbench::smps {
namespace {

constexpr double kSummingError = 1e-9;
constexpr double kSinglePrecisionError = 1e-5;

/// 0.038 and 3.8E-2 both have three.
double typed_decimals(std::string_view word) {
  const std::size_t end = std::min(word.size(), word.find_first_of("eEdD"));
  const std::size_t point = std::min(end, word.find('.'));
  const double exponent = end < word.size() ? parse_real(word.substr(end + 1)).value_or(0) : 0;
  return static_cast<double>(point < end ? end - point - 1 : 0) - exponent;
}

}  // namespace

double ProbabilitySum::add(std::string_view word, const LineReader& at) {
  const double value = at.real(word);
  if (value < 0 || value > 1.01) at.fail("the probability {} is not in [0, 1]", quote(word));
  total_ += value;
  count_ += 1;
  if (value > 0) smallest_ = std::min(smallest_, value);
  decimals_ = std::max(decimals_, typed_decimals(word));
  return value;
}

// Each may be off by half a unit in the last place. All are off by that much in 8 times 0.12, but
// with one decimal, as in 0.5 and 0.4, a slip is likelier.
bool ProbabilitySum::rounding_explains(double error) const {
  if (error < kSinglePrecisionError) return true;
  const double most = count_ * std::pow(10, -decimals_) / 2;
  return error < 0.5 && error < most + (decimals_ > 1 ? kSummingError : -kSummingError);
}

void ProbabilitySum::check(std::string_view name, std::size_t line, Records& records) const {
  const double error = std::abs(total_ - 1);
  if (error < kSummingError) return;
  const std::string text = fmt::format("the probabilities of {} sum to {:.11g}", name, total_);
  const bool rounded = rounding_explains(error);
  const bool room_for_an_outcome = 1 - total_ > (decimals_ > 1 ? smallest_ / 2 : 0);
  if (records.lacks_endata() && (!rounded || room_for_an_outcome)) records.fail_as_cut_short(text);
  if (rounded) {
    records.note_at(line, "{} and were scaled to one", text);
  } else if (error <= 0.01 + kSummingError) {
    records.warn_at(line, "{}, which rounding does not explain, and were scaled to one", text);
  } else {
    throw records.lines().error_at(
        line, text + ", which is not within 1% of one, and rounding does not explain it");
  }
}

}  // namespace bqbench::smps
