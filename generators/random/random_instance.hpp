#pragma once

#include <cstdint>
#include <optional>

#include "generators/instance.hpp"

namespace bqbench {

/// Dense blocks with entries uniform in (-1, 1). The same on any number of ranks. Collective.
/// Draws from the streams with purposes 0 and 1.
Tree random_tree(const TreeShape& shape, std::uint64_t seed, const Communicator& comm = {},
                 Split split = {});

/// Which entries of random blocks are stored.
struct Structure {
  double density = 1;             ///< of A, and of T within its linking columns
  std::optional<int> links = {};  ///< T uses so many of the parent's first columns, or else all
};

/// `random_tree` with fewer entries, and the same if `structure` leaves none out. A stage's blocks
/// of one size share a pattern. A keeps a diagonal, with entries of size 1 to 2, for full row rank;
/// T keeps an entry in each linking column. Throws InputError. Collective.
Tree structured_tree(const TreeShape& shape, Structure structure, std::uint64_t seed,
                     const Communicator& comm = {}, Split split = {});

/// The entries of A_i and T_i together in such a tree.
double structured_nonzeros(int rows, int columns, int parent_columns, Structure structure);

/// Adds D uniform in (0.5, 2.5) and b uniform in (-1, 1), from purposes 2 and 3.
Instance random_instance(Tree tree, std::uint64_t seed);

/// A tree of at most `stages` stages whose nodes differ in size and in their number of children.
/// A block has 1 to `max_rows` rows, and more columns than rows.
TreeShape ragged_shape(int stages, int max_children, int max_rows, std::uint64_t seed);

}  // namespace bqbench
