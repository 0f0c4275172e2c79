#include "generators/smps/ending.hpp"

#include <algorithm>
#include <utility>

namespace bqbench::smps {

// With no line end after it, a number counts as whole only if it is as long as its siblings.
void Ending::see_value(int slot) {
  constexpr int kUnseen = -1;
  const std::string_view word = records_.fields().back();
  const int places = static_cast<int>(word.size() - std::min(word.size(), word.find('.')));
  if (slot >= std::ssize(places_)) places_.resize(slot + 1, kUnseen);
  int& usual = places_[slot];
  if (records_.lines().stops_in_word() && (places == 0 || places != usual)) {
    records_.fail_as_cut_short("its last number may lack digits");
  }
  usual = usual == kUnseen || usual == places ? places : 0;
}

void Ending::see_group(int distribution, int branch, const Changes& changes) {
  if (std::exchange(distribution_, distribution) != distribution) {
    fewest_entries_.assign(periods_, 0);
  }
  short_group_ = false;
  for (int stage = branch; stage < periods_; ++stage) {
    const std::size_t entries = of_stage(changes, stage).size();
    std::size_t& fewest = fewest_entries_[stage];
    short_group_ = short_group_ || entries < fewest;
    if (entries > 0 && (fewest == 0 || entries < fewest)) fewest = entries;
  }
}

void Ending::check(bool after_header) const {
  if (!records_.lacks_endata()) return;
  if (after_header) records_.fail_as_cut_short("its last section is empty");
  if (short_group_ && records_.section() != "INDEP") {
    records_.fail_as_cut_short("its last outcome has fewer entries than the others");
  }
  records_.warn("ENDATA is missing; the file is taken to be whole, since its probabilities add up");
}

}  // namespace bqbench::smps
