#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "solvers/model/tree.hpp"

namespace bqbench {

/// The lower triangle of P P^T, for any values on one pattern of P. It is formed by BLAS, or term
/// by term, whichever is faster.
class Gram {
 public:
  struct Entry {
    int row;
    int column;
  };

  /// Throws InputError if the product has too many terms to list.
  Gram(int rows, int columns, std::span<const Entry> entries);

  /// Whether the product is stored as a square column-major matrix, with a row for each of P's.
  [[nodiscard]] bool full() const { return square_ && std::ssize(kept_) == rows_; }
  [[nodiscard]] std::size_t storage() const {
    return square_ ? kept_.size() * kept_.size() : stored_.size();
  }
  [[nodiscard]] double flops() const;

  /// Calls `visit(row, column, place in the storage)` for the product's entries.
  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t place = 0; place < stored_.size(); ++place) {
      visit(stored_[place].row, stored_[place].column, place);
    }
    for (std::size_t j = 0; square_ && j < kept_.size(); ++j) {
      for (std::size_t i = j; i < kept_.size(); ++i)
        visit(kept_[i], kept_[j], i + j * kept_.size());
    }
  }

  /// `values` are in the order of the entries. `panel` is scratch space.
  void compute(std::span<const double> values, std::vector<double>& panel, double* product) const;

 private:
  /// product[place] += values[first] * values[second]
  struct Term {
    int first;
    int second;
    int place;
  };

  void list_terms(std::span<const Entry> entries, std::span<const int> place_of_row);

  int rows_;
  std::vector<int> kept_;  // the rows that have entries
  int kept_columns_ = 0;
  bool square_ = true;             // stored as a square over `kept_`, and not as `stored_`
  std::vector<Entry> stored_;      // of the product
  std::vector<Term> terms_;        // empty if BLAS forms the product
  std::vector<std::size_t> spot_;  // of each entry in BLAS's panel; empty if they fill it in order
};

/// One product for each node of a tree. Nodes with the same patterns share their `Gram`.
class NodeGrams {
 public:
  enum class Of {
    own_block,  ///< A W A^T
    rows,       ///< [T A] W [T A]^T
    columns,    ///< [T A]^T W [T A], with the parent's columns first
  };

  /// In the kind `rows`, T's part of the product is multiplied by `share_of_t`.
  NodeGrams(const Tree& tree, Of kind, double share_of_t = 1);

  [[nodiscard]] const Gram& of(const Node& node) const {
    return grams_[gram_of_[&node - tree_->nodes().data()]];
  }
  /// Of all the products.
  [[nodiscard]] double flops() const;

  /// W's diagonal, for all nodes: by rows for the kind `columns`, and else by columns.
  void set_weights(std::span<const double> weights);
  /// Into `of(node).storage()` doubles.
  void compute(const Node& node, double* product);

  /// Computes a product, and calls `take(value)` in the order of `Gram::for_each`.
  template <class Take>
  void for_each_value(const Node& node, Take take) {
    product_.resize(of(node).storage());
    compute(node, product_.data());
    of(node).for_each([&](int /*row*/, int /*column*/, std::size_t at) { take(product_[at]); });
  }

 private:
  [[nodiscard]] Gram make_gram(const Node& node) const;

  const Tree* tree_;
  Of kind_;
  double scale_of_t_;
  std::vector<Gram> grams_;
  std::vector<std::size_t> gram_of_;
  std::vector<double> roots_;  // of the weights
  std::vector<double> values_;
  std::vector<double> panel_;
  std::vector<double> product_;
};

}  // namespace bqbench
