#pragma once

#include <string_view>

// One input holds a reader's files, with a line "====" between them. Each function returns whether
// the reader took them, and throws if it does anything but give a sound result or an InputError.

namespace bqbench::fuzz {

/// Core, time and stoch file.
bool read_as_smps(std::string_view input);

/// tree.json, A.mtx, d.mtx and b.mtx.
bool read_as_instance(std::string_view input);

/// An MPS or LP file, and perhaps a .dec file. Its tree is found too.
bool read_as_plain(std::string_view input);

}  // namespace bqbench::fuzz
