#pragma once

#include "generators/plain/plain_lp.hpp"

namespace bqbench::plain {

/// An MPS file is an SMPS core without a tree. Rows of type N are left out.
PlainLpFile read_mps(const std::filesystem::path& file, std::optional<bool> maximize);

}  // namespace bqbench::plain
