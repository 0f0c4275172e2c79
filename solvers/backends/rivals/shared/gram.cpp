#include "solvers/backends/rivals/shared/gram.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>

#include "solvers/backends/effort.hpp"
#include "solvers/linalg/lapack.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

// In the time of one listed term, BLAS does about this many flops; and a call costs so many terms.
constexpr double kBlasFlopsPerTerm = 30;
constexpr double kTermsPerBlasCall = 150;
constexpr double kMostTerms = 2e8;
/// From this order on, LAPACK is the faster way to factorize a product that is half full.
constexpr std::size_t kLeastSquareOrder = 12;

}  // namespace

Gram::Gram(int rows, int columns, std::span<const Entry> entries) : rows_(rows) {
  std::vector<int> row_length(rows);
  std::vector<int> column_length(columns);
  for (const Entry& entry : entries) {
    ++row_length[entry.row];
    ++column_length[entry.column];
  }
  std::vector<int> place_of_row(rows);
  for (int i = 0; i < rows; ++i) {
    place_of_row[i] = static_cast<int>(kept_.size());
    if (row_length[i] > 0) kept_.push_back(i);
  }
  std::vector<int> place_of_column(columns);
  double terms = 0;
  for (int j = 0; j < columns; ++j) {
    place_of_column[j] = kept_columns_;
    kept_columns_ += column_length[j] > 0 ? 1 : 0;
    terms += triangle_entries(column_length[j]);
  }
  if (terms < kTermsPerBlasCall + flops() / kBlasFlopsPerTerm) {
    if (terms > kMostTerms) {
      throw InputError(fmt::format(
          "a node's product has {:.3g} terms, since its block has dense rows or columns; the limit "
          "is {:.3g}",
          terms, kMostTerms));
    }
    list_terms(entries, place_of_row);
    return;
  }
  for (const Entry& entry : entries) {
    spot_.push_back(place_of_row[entry.row] + place_of_column[entry.column] * kept_.size());
  }
  if (spot_.size() == kept_.size() * kept_columns_ && std::ranges::is_sorted(spot_)) spot_ = {};
}

void Gram::list_terms(std::span<const Entry> entries, std::span<const int> place_of_row) {
  std::vector<int> order(entries.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int e) { return std::pair(entries[e].column, entries[e].row); });
  for (std::size_t upper = 0; upper < order.size(); ++upper) {
    const int column = entries[order[upper]].column;
    for (std::size_t e = upper; e < order.size() && entries[order[e]].column == column; ++e) {
      terms_.push_back({order[e], order[upper], 0});
    }
  }
  // The places are found in sorted order. The terms keep theirs, in which no sum waits for the
  // last.
  std::vector<std::tuple<int, int, int>> targets;
  for (const Term& term : terms_) {
    targets.emplace_back(entries[term.second].row, entries[term.first].row, targets.size());
  }
  std::ranges::sort(targets);
  for (const auto& [column, row, term] : targets) {
    if (stored_.empty() || stored_.back().row != row || stored_.back().column != column) {
      stored_.push_back({row, column});
    }
    terms_[term].place = static_cast<int>(stored_.size()) - 1;
  }
  const std::size_t order_kept = kept_.size();
  square_ = order_kept >= kLeastSquareOrder && 4 * stored_.size() >= order_kept * order_kept;
  if (!square_) return;
  for (Term& term : terms_) {
    const Entry& target = stored_[term.place];
    term.place = place_of_row[target.row] + place_of_row[target.column] * order_kept;
  }
  stored_ = {};
}

double Gram::flops() const {
  return 2 * (terms_.empty() ? triangle_entries(kept_.size()) * kept_columns_ : terms_.size());
}

void Gram::compute(std::span<const double> values, std::vector<double>& panel,
                   double* product) const {
  if (!terms_.empty() || values.empty()) {
    std::fill_n(product, storage(), 0.0);
    for (const Term& term : terms_) product[term.place] += values[term.first] * values[term.second];
    return;
  }
  if (!spot_.empty()) {
    panel.assign(kept_.size() * kept_columns_, 0);
    for (std::size_t e = 0; e < spot_.size(); ++e) panel[spot_[e]] = values[e];
    values = panel;
  }
  const int order = static_cast<int>(kept_.size());
  lapack::syrk(lapack::Op::plain, 1, {values.data(), order, kept_columns_}, 0,
               {product, order, order});
}

NodeGrams::NodeGrams(const Tree& tree, Of kind, double share_of_t)
    : tree_(&tree), kind_(kind), scale_of_t_(std::sqrt(share_of_t)) {
  std::map<std::tuple<const Pattern*, const Pattern*, int, int, int>, std::size_t> known;
  for (const Node& node : tree.nodes()) {
    const auto [found, is_new] = known.try_emplace({node.a.pattern().get(), node.t.pattern().get(),
                                                    node.rows(), node.columns(), node.t.columns()},
                                                   grams_.size());
    if (is_new) grams_.push_back(make_gram(node));
    gram_of_.push_back(found->second);
  }
}

Gram NodeGrams::make_gram(const Node& node) const {
  std::vector<Gram::Entry> entries;
  const int linked = node.t.columns();
  if (kind_ != Of::own_block) {
    node.t.for_each([&](int i, int j, double /*value*/) { entries.push_back({i, j}); });
  }
  node.a.for_each([&](int i, int j, double /*value*/) { entries.push_back({i, linked + j}); });
  if (kind_ != Of::columns) return {node.rows(), linked + node.columns(), entries};
  for (Gram::Entry& entry : entries) std::swap(entry.row, entry.column);
  return {linked + node.columns(), node.rows(), entries};
}

double NodeGrams::flops() const {
  double total = 0;
  for (const std::size_t gram : gram_of_) total += grams_[gram].flops();
  return total;
}

void NodeGrams::set_weights(std::span<const double> weights) {
  roots_.resize(weights.size());
  std::ranges::transform(weights, roots_.begin(), [](double weight) { return std::sqrt(weight); });
}

void NodeGrams::compute(const Node& node, double* product) {
  const bool with_t = kind_ != Of::own_block && node.parent >= 0;
  values_.resize(node.a.values().size() + (with_t ? node.t.values().size() : 0));
  double* next = values_.data();
  const auto scale = [&](const Block& block, const Node& owner, double factor) {
    if (kind_ == Of::columns) {
      const double* roots = roots_.data() + node.row_offset;
      block.for_each([&](int i, int /*column*/, double value) { *next++ = value * roots[i]; });
    } else {
      const double* roots = roots_.data() + owner.column_offset;
      block.for_each(
          [&](int /*row*/, int j, double value) { *next++ = value * (factor * roots[j]); });
    }
  };
  if (with_t) scale(node.t, tree_->node(node.parent), scale_of_t_);
  scale(node.a, node, 1);
  of(node).compute(values_, panel_, product);
}

}  // namespace bqbench
