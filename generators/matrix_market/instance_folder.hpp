#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "generators/instance.hpp"

// An instance folder holds A.mtx, d.mtx, b.mtx and tree.json; see docs/instances.md.
// Everything here throws InputError.

namespace bqbench {

/// The files that `read_instance` reads.
std::vector<std::filesystem::path> instance_files(const std::filesystem::path& folder);

/// Reads tree.json alone.
TreeShape read_instance_shape(const std::filesystem::path& folder);

/// Collective. Every rank checks the whole files, and keeps the nodes that it holds.
Instance read_instance(const std::filesystem::path& folder, const Communicator& comm = {},
                       Split split = {});

/// Creates the folder, and throws what `write_instance` would throw before its first write.
void check_instance_writable(const std::filesystem::path& folder);

/// `whole` must be on one rank. `dy`, in the order of node ids, goes to dy.mtx unless it is empty.
/// Replaces an earlier instance in the folder once all files are written, and no other file.
void write_instance(const std::filesystem::path& folder, const Instance& whole,
                    std::span<const double> dy = {});

}  // namespace bqbench
