#pragma once

#include <span>

#include "generators/plain/plain_lp.hpp"

namespace bqbench::plain {

struct Entry {
  int row;
  int column;
  double value;
};

/// Fills the matrix of `lp`, whose other vectors give its size. Entries in one place add up, and
/// zeros are dropped.
void set_matrix(PlainLp& lp, std::span<const Entry> entries);

}  // namespace bqbench::plain
