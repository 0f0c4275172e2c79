#pragma once

#include <string>
#include <string_view>

#include "generators/text/line_reader.hpp"

namespace bqbench::smps {

/// A header's word in upper case and in its standard spelling: "Period" gives PERIODS.
std::string standard_keyword(std::string_view word);

/// Fails if `keyword` opens a section that is known, but that no LP reader can use.
void refuse_unsupported(std::string_view keyword, const LineReader& at);

/// Fails if `keyword`, which this file cannot have, opens a section of another of the three.
void refuse_misplaced(std::string_view keyword, const LineReader& at);

/// Fails if a file's first line shows that it has some other format.
void refuse_other_format(const LineReader& at);

}  // namespace bqbench::smps
