#include "solvers/backends/sparse/analysis/analysis.hpp"

#include <fmt/format.h>

#include <exception>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "solvers/backends/sparse/analysis/pattern_union.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench::sparse {

/// Numbers the distinct patterns of blocks, whether or not equal ones share a pointer.
class PatternNumbers {
 public:
  int of(const Block& block) {
    const Pattern* pattern = block.pattern().get();
    const auto [known, added] =
        by_pointer_.try_emplace({block.rows(), block.columns(), pattern}, 0);
    if (!added) return known->second;
    const Content content{block.rows(), block.columns(), (pattern ? *pattern : dense_).column_start,
                          (pattern ? *pattern : dense_).row_index};
    return known->second = by_content_.try_emplace(content, by_content_.size()).first->second;
  }

 private:
  using Content = std::tuple<int, int, const std::vector<int>&, const std::vector<int>&>;
  Pattern dense_;
  std::map<std::tuple<int, int, const Pattern*>, int> by_pointer_;
  std::map<Content, int> by_content_;
};

namespace {

/// What a node's front depends on in its children: their fronts, each with the number of its first
/// adopted unknown, or 0 if it defers none.
using Children = std::set<std::pair<int, int>>;

/// A child's id, and how many unknowns it defers.
using Claim = std::array<int, 2>;

/// The nodes of each depth, in the whole tree.
std::vector<double> stage_counts(const Tree& tree) {
  std::vector<double> counts(tree.stages());
  for (const Node& node : tree.nodes()) counts[node.depth] += node.owned ? 1 : 0;
  tree.comm().sum(counts);
  return counts;
}

/// An entry of a Schur complement has its values in lanes, a route, and in the parent a coordinate,
/// a term and two edges, of which the orderings make copies.
constexpr double kBytesPerSchurEntry = 100;
/// An unknown or an entry of a block has a few indices, and values in lanes.
constexpr double kBytesPerTerm = 64;
/// To lay out a front, for each of those terms and each entry of L.
constexpr double kSecondsPerTerm = 5e-7;
constexpr double kSecondsPerEntry = 5e-9;

double terms_of(const Node& node) {
  return static_cast<double>(node.nonzeros()) + node.rows() + node.columns();
}

}  // namespace

/// Makes the fronts, wave by wave from the leaves.
class Analysis::Walk {
 public:
  Walk(Analysis& result, const Tree& tree, const AnalysisOptions& options)
      : result_(result),
        tree_(tree),
        options_(options),
        child_counts_(sum_over_children(tree, [](const Node& /*child*/) { return 1; })),
        stage_counts_(stage_counts(tree)),
        nonzeros_(totals(tree).nonzeros) {}

  void run() {
    for (std::size_t k = tree_.waves().size(); k-- > 0;) analyze(tree_.waves()[k]);
    tree_.comm().agree([&] {
      if (failure_) std::rethrow_exception(failure_);
    });
  }

 private:
  /// After a failure this rank only takes part in the messages, for others wait on them.
  template <class Step>
  void attempt(Step step) {
    try {
      if (!failure_) step();
    } catch (const std::exception&) {
      failure_ = std::current_exception();
    }
  }

  void analyze(const Wave& wave) {
    std::set<std::vector<Coordinate>> hessians;
    std::map<Children, const std::vector<Coordinate>*> hessian_of;
    // The order of the fronts must not depend on addresses, so they go by their first nodes.
    std::map<std::tuple<int, int, int, const std::vector<Coordinate>*>, std::size_t> kinds;
    std::vector<std::pair<const std::vector<Coordinate>*, std::vector<int>>> alike;
    for (int i = wave.first; i < wave.last; ++i) {
      adopt(wave, i);
      const std::vector<Coordinate>*& hessian = hessian_of[children_[i]];
      if (hessian == nullptr || wave.shared()) {
        std::vector<Coordinate> entries;
        attempt([&] { entries = pattern_of(children_[i]); });
        hessian =
            &*hessians.insert(team_union(tree_.comm(), wave.holders, std::move(entries))).first;
      }
      const Node& node = tree_.node(i);
      const auto [kind, added] = kinds.try_emplace(
          {patterns_.of(node.a), patterns_.of(node.t), patterns_.of(node.u), hessian},
          alike.size());
      if (added) alike.emplace_back(hessian, std::vector<int>());
      alike[kind->second].second.push_back(i);
    }
    for (const auto& kind : alike) attempt([&] { make_fronts(wave, *kind.first, kind.second); });
  }

  /// Numbers what the node's children defer, in the order of their ids, as all its holders do.
  void adopt(const Wave& wave, int index) {
    const auto claim_of = [&](int child) {
      return Claim{tree_.node(child).id, result_.front(child).unknowns.deferred()};
    };
    std::vector<Claim> claims;
    for (const int child : deferring_[index]) claims.push_back(claim_of(child));
    std::ranges::sort(claims);
    claims = team_union(tree_.comm(), wave.holders, std::move(claims));
    if (claims.empty()) return;
    std::vector<int> first{tree_.node(index).columns() + tree_.node(index).rows()};
    for (const Claim& claim : claims) first.push_back(first.back() + claim[1]);
    for (const int child : deferring_[index]) {
      result_.first_adopted_[child] = first[index_in(claims, claim_of(child))];
      children_[index].emplace(result_.front_index(child), result_.first_adopted(child));
    }
  }

  [[nodiscard]] std::vector<Coordinate> pattern_of(const Children& children) const {
    std::vector<Coordinate> entries;
    std::size_t distinct = 0;
    for (const auto& [front, first_adopted] : children) {
      const std::vector<Coordinate> more = result_.fronts_[front].schur_pattern(first_adopted);
      entries.insert(entries.end(), more.begin(), more.end());
      if (entries.size() <= 4 * std::max(distinct, more.size())) continue;
      entries = distinct_coordinates(entries);  // many children may repeat the same entries
      distinct = entries.size();
    }
    return distinct_coordinates(entries);
  }

  /// For nodes with equal patterns. They share an order, but what they defer, and whether they
  /// take tenders, depends on their siblings.
  void make_fronts(const Wave& wave, const std::vector<Coordinate>& hessian,
                   const std::vector<int>& nodes) {
    const Node& sample = tree_.node(nodes.front());
    const auto count = static_cast<double>(nodes.size());
    reserve(kBytesPerTerm * terms_of(sample) +
            count * sizeof(double) * static_cast<double>(hessian.size()));
    // As many as the whole stage has, so that the order does not depend on the number of ranks.
    const double in_tree =
        wave.shared() ? count : count * stage_counts_[wave.depth] / (wave.last - wave.first);
    const Outline outline(sample, hessian);
    const Ordering ordering = order(sample, outline, in_tree);
    for (const auto& [deferred, some] : by_deferred(outline, ordering.tree, nodes)) {
      if (deferred.empty() && !wave.shared() && sample.u.rows() == 0 && share_t(some) &&
          Tenders::pay(outline, ordering.tree, std::min(in_tree, siblings(some.front())))) {
        reserve(kBytesPerSchurEntry * ordering.tree.schur_entries());
        const Block& t = tree_.node(some.front()).t;
        const Outline narrow({sample.a, Tenders::identity_for(t)}, hessian);
        add_front(wave, narrow, order(sample, narrow, in_tree), {}, some).link_through(t);
      } else {
        add_front(wave, outline, ordering, deferred, some);
      }
    }
  }

  Ordering order(const Node& sample, const Outline& outline, double nodes) {
    const auto starting = [&](std::string_view step, double seconds) {
      announce(sample, step, seconds);
    };
    Ordering ordering = choose_ordering(outline, {nodes, nonzeros_}, starting);
    starting("supernodes",
             kSecondsPerTerm * terms_of(sample) + kSecondsPerEntry * ordering.tree.entries());
    return ordering;
  }

  /// Divides the nodes by the positions that they leave to their parents.
  [[nodiscard]] std::map<std::vector<int>, std::vector<int>> by_deferred(
      const Outline& outline, const EliminationTree& counts, const std::vector<int>& nodes) const {
    std::map<double, std::vector<int>> by_siblings;
    for (const int i : nodes) by_siblings[siblings(i)].push_back(i);
    std::map<std::vector<int>, std::vector<int>> divided;
    for (const auto& [family, some] : by_siblings) {
      // The parent takes what all siblings defer, which pays only while that is little.
      const auto most = static_cast<int>(outline.links() / (4 * family));
      std::vector<int>& all = divided[counts.worth_deferring(most)];
      all.insert(all.end(), some.begin(), some.end());
    }
    return divided;
  }

  /// With the node itself.
  [[nodiscard]] double siblings(int index) const {
    const int parent = tree_.node(index).parent;
    return parent < 0 ? 1 : child_counts_[parent];
  }

  [[nodiscard]] bool share_t(const std::vector<int>& nodes) const {
    const auto values = [&](int i) { return tree_.node(i).t.values().data(); };
    return std::ranges::all_of(nodes, [&](int i) { return values(i) == values(nodes.front()); });
  }

  Front& add_front(const Wave& wave, const Outline& outline, const Ordering& ordering,
                   const std::vector<int>& deferred, const std::vector<int>& nodes) {
    const auto bytes = [&](double factor_entries, double schur_entries) {
      return static_cast<double>(nodes.size() * sizeof(double)) * factor_entries +
             kBytesPerSchurEntry * schur_entries;
    };
    const EliminationTree& counts = ordering.tree;
    options_.check_memory(result_.bytes_ + bytes(counts.entries() / wave.holders.count,
                                                 deferred.empty() ? counts.schur_entries() : 0));
    const auto index = static_cast<int>(result_.fronts_.size());
    Front& front = result_.fronts_.emplace_back(outline, ordering, deferred);
    if (wave.shared() && deferred.empty()) {  // a deferred pivot needs all its terms on one rank
      front.deal = Deal::of(front.panels, wave.holders, options_.always_deal);
      if (front.deal) front.deal->keep_share(front.panels, tree_.comm().rank());
    }
    reserve(bytes(front.panels.held_entries + front.unknowns.pivots, front.panels.schur_entries));
    for (const int i : nodes) {
      result_.front_of_[i] = index;
      if (const int parent = tree_.node(i).parent; front.unknowns.deferred() > 0) {
        deferring_[parent].push_back(i);
      } else if (parent >= 0) {
        children_[parent].emplace(index, 0);
      }
    }
    return front;
  }

  void reserve(double bytes) { options_.check_memory(result_.bytes_ += bytes); }

  /// Speaks if, by the forecasts, a second will have passed in silence at the end of the step.
  void announce(const Node& node, std::string_view step, double seconds) {
    silence_ += seconds;
    if (!options_.progress || silence_ < 1) return;
    silence_ = std::min(seconds, 1.0);
    options_.progress(fmt::format("analyzing stage {}, node {} ({} x {}): {}", node.depth + 1,
                                  node.id, node.rows(), node.columns(), step));
  }

  Analysis& result_;
  const Tree& tree_;
  const AnalysisOptions& options_;
  std::vector<double> child_counts_;
  std::vector<double> stage_counts_;
  double nonzeros_;
  PatternNumbers patterns_;
  std::vector<Children> children_{tree_.nodes().size()};
  std::vector<std::vector<int>> deferring_{tree_.nodes().size()};  // children, by parent
  std::exception_ptr failure_;
  double silence_ = 0;
};

Analysis::Analysis(const Tree& tree, const AnalysisOptions& options)
    : front_of_(tree.nodes().size()), first_adopted_(tree.nodes().size()) {
  Walk(*this, tree, options).run();
}

}  // namespace bqbench::sparse
