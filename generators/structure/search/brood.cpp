#include "generators/structure/search/brood.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <unordered_map>
#include <utility>

namespace bqbench::structure {
namespace {

struct Piece {
  int rows = 0;
  int columns = 0;
  int first = -1;  // vertex
  double mass = 0;
  // Hashes of its entries on the border: of which looks they have, of the lengths of the rows that
  // hold them, and of their places.
  std::uint64_t face = 0;
  std::uint64_t lengths = 0;
  std::uint64_t print = 0;

  [[nodiscard]] int size() const { return rows + columns; }
};

/// Pieces of one size that meet the border first at one vertex.
struct Sort {
  std::vector<int> pieces;
  double mass = 0;
};

class Gatherer {
 public:
  Gatherer(const Graph& graph, Regions regions, std::vector<int> border)
      : graph_(graph), border_(std::move(border)) {
    const int seeds = regions.count;
    brood_.pieces = std::move(regions);
    add_components(graph, brood_.pieces);
    measure_pieces();
    sort_pieces(seeds);
  }

  std::optional<Brood> gather() {
    if (sorts_.empty() || sorts_[0].pieces.empty()) return {};
    adopt_kin();
    const int children = count_children();
    if (children < 2) return {};
    deal(children);
    if (!is_convincing()) return {};
    return std::move(brood_);
  }

 private:
  /// Of an edge: its sign, and the kind of the line that it leads to.
  [[nodiscard]] int look_of(int edge) const {
    return 2 * graph_.kind[graph_.neighbours.items[edge]] + graph_.negative[edge];
  }

  void measure_pieces() {
    const std::vector<int>& piece_of = brood_.pieces.of;
    pieces_.resize(brood_.pieces.count);
    std::vector<int> place(graph_.size());
    for (int vertex = 0; vertex < graph_.size(); ++vertex) {
      if (piece_of[vertex] < 0) continue;
      Piece& piece = pieces_[piece_of[vertex]];
      if (piece.first < 0) piece.first = vertex;
      place[vertex] = (graph_.is_row(vertex) ? piece.rows : piece.columns)++;
      piece.mass += graph_.mass(vertex);
    }
    contacts_ = Lists<int>::grouped(brood_.pieces.count, [&](auto add) {
      std::vector<int> latest(pieces_.size(), -1);
      for (const int vertex : border_) {
        for (const int next : graph_.neighbours[vertex]) {
          const int piece = piece_of[next];
          if (piece >= 0 && std::exchange(latest[piece], vertex) != vertex) add(piece, vertex);
        }
      }
    });
    std::vector<std::pair<int, int>> latest(pieces_.size(), {-1, 0});  // a vertex, and its looks
    for (const int vertex : border_) {
      for (int p = graph_.neighbours.start[vertex]; p < graph_.neighbours.start[vertex + 1]; ++p) {
        const int next = graph_.neighbours.items[p];
        if (piece_of[next] < 0) continue;
        Piece& piece = pieces_[piece_of[next]];
        piece.print += mixed(mixed(0, vertex), place[next]);
        auto& [met, looks] = latest[piece_of[next]];
        if (std::exchange(met, vertex) != vertex) looks = 0;
        if ((std::exchange(looks, looks | 1 << look_of(p)) >> look_of(p) & 1) != 0) continue;
        piece.face += mixed(mixed(0, vertex), look_of(p));
        if (graph_.is_row(next)) piece.lengths += mixed(mixed(0, vertex), graph_.degree(next));
      }
    }
  }

  /// The first sort is the heaviest with a seed, rows and columns. A row with no column of its own
  /// is in none, and so stays with the parent.
  void sort_pieces(int seeds) {
    std::unordered_map<std::uint64_t, int> index;
    for (int id = 0; id < std::ssize(pieces_); ++id) {
      const Piece& piece = pieces_[id];
      if (piece.columns == 0) continue;
      const int contact = contacts_.length(id) > 0 ? contacts_[id].front() : -1;
      const std::uint64_t key = mixed(mixed(mixed(0, piece.rows), piece.columns), contact);
      const auto [entry, is_new] = index.try_emplace(key, static_cast<int>(sorts_.size()));
      if (is_new) sorts_.emplace_back();
      sorts_[entry->second].pieces.push_back(id);
      sorts_[entry->second].mass += piece.mass;
    }
    const auto weight = [&](const Sort& sort) {
      return sort.pieces.front() < seeds && model(sort).rows > 0 ? sort.mass : 0;
    };
    const auto leader = std::ranges::max_element(sorts_, {}, weight);
    if (leader == sorts_.end() || weight(*leader) == 0) return sorts_.clear();
    std::rotate(sorts_.begin(), leader, leader + 1);
  }

  [[nodiscard]] const Piece& model(const Sort& sort) const { return pieces_[sort.pieces.front()]; }

  void adopt(Sort& sort) {
    sorts_[0].pieces.insert(sorts_[0].pieces.end(), sort.pieces.begin(), sort.pieces.end());
    sorts_[0].mass += std::exchange(sort.mass, 0);
    sort.pieces.clear();
  }

  /// The sorts that meet the border about where the first does.
  std::vector<Sort*> find_kin() {
    const std::span<const int> known = contacts_[sorts_[0].pieces.front()];
    std::vector<Sort*> kin;
    for (Sort& sort : std::span(sorts_).subspan(1)) {
      const std::span<const int> own = contacts_[sort.pieces.front()];
      const std::size_t common = std::ranges::count_if(
          own, [&](int vertex) { return std::ranges::binary_search(known, vertex); });
      if (model(sort).rows > 0 && 2 * common >= std::max(own.size(), known.size())) {
        kin.push_back(&sort);
      }
    }
    return kin;
  }

  /// Adds to the first sort the other scenarios. The parent's own part meets the border too, and
  /// may be as large as a scenario; and so may a second part of every scenario.
  void adopt_kin() {
    const Piece leader = model(sorts_[0]);
    const auto is_twin = [&](int id) {
      const Piece& piece = pieces_[id];
      return piece.mass == leader.mass &&
             (piece.print == leader.print ||
              (piece.face == leader.face && piece.lengths == leader.lengths));
    };
    const bool twins =
        sorts_[0].pieces.size() > 1 && std::ranges::all_of(sorts_[0].pieces, is_twin);
    std::vector<Sort*> kin = find_kin();
    const auto has_face = [&](const Piece& piece) {
      return piece.face == leader.face && piece.face != 0;
    };
    const auto has_features = [&](const Piece& piece) {
      return has_face(piece) && piece.lengths == leader.lengths;
    };
    const auto is_near = [&](const Piece& piece) {
      return std::abs(piece.size() - leader.size()) <= std::max(1, leader.size() / 6);
    };
    std::erase_if(kin, [&](const Sort* sort) {
      return twins && sort->pieces.size() % sorts_[0].pieces.size() == 0 &&
             !has_features(model(*sort));
    });
    const auto count_kin = [&](auto among) {
      std::size_t count = 0;
      for (const Sort* sort : kin) {
        if (!sort->pieces.empty() && among(model(*sort))) count += sort->pieces.size();
      }
      return count;
    };
    const auto adopt_if = [&](Kinship kinship, auto wanted) {
      for (Sort* sort : kin) {
        if (sort->pieces.empty() || !wanted(model(*sort), sort->pieces.size())) continue;
        adopt(*sort);
        brood_.kinship = kinship;
      }
    };

    brood_.kinship = twins ? Kinship::twins : Kinship::close;
    const bool alone = twins && count_kin(is_near) == 1;
    adopt_if(Kinship::close, [&](const Piece& piece, std::size_t /*count*/) {
      return is_near(piece) && (!alone || has_features(piece) ||
                                std::abs(piece.mass - leader.mass) <= 4 + leader.mass / 100);
    });
    const bool doubtful = sorts_[0].pieces.size() > 1 && count_kin(has_face) == 1;
    adopt_if(Kinship::uneven, [&](const Piece& piece, std::size_t /*count*/) {
      return doubtful ? has_features(piece) : has_face(piece);
    });
    if (const std::size_t family = sorts_[0].pieces.size();
        !twins && 2 * sorts_[0].mass < graph_.mass()) {
      adopt_if(Kinship::unlike, [&](const Piece& piece, std::size_t count) {
        const bool in_step =
            family > 1 && count > 1 && (count % family == 0 || family % count == 0);
        return 8 * piece.mass >= leader.mass && !in_step;
      });
    }
    std::ranges::sort(sorts_[0].pieces, {}, [&](int id) { return pieces_[id].first; });
  }

  /// A scenario may have several pieces of the first sort, if another sort shows it.
  [[nodiscard]] int count_children() const {
    std::size_t count = sorts_[0].pieces.size();
    for (const Sort& sort : sorts_) {
      const std::size_t own = sort.pieces.size();
      if (own > 1 && count % own == 0 && 16 * sort.mass >= graph_.mass()) count = own;
    }
    return static_cast<int>(count);
  }

  /// Whether the scenario is the index that runs fastest in the file.
  [[nodiscard]] bool scenarios_alternate() const {
    std::vector<char> leads(pieces_.size());
    for (const int id : sorts_[0].pieces) leads[id] = 1;
    int latest = -1;
    std::int64_t balance = 0;
    for (const int piece : brood_.pieces.of) {
      if (piece >= 0 && leads[piece] != 0)
        balance += std::exchange(latest, piece) != piece ? 1 : -1;
    }
    return balance > 0;
  }

  /// Each child gets an equal share of each sort. What is over stays with the parent, unless that
  /// would make it large: every child's T has a column for each of the parent's.
  void deal(int children) {
    const bool alternate = scenarios_alternate();
    brood_.children = Lists<int>::grouped(children, [&](auto add) {
      double kept_columns = 0;
      for (const Sort& sort : sorts_) {
        if (sort.pieces.empty()) continue;
        std::span<const int> dealt = sort.pieces;
        const std::size_t over = dealt.size() % children;
        const double columns = kept_columns + static_cast<double>(over) * model(sort).columns;
        if (sort.pieces.size() == 1 || columns * children <= graph_.mass()) {
          if (sort.pieces.size() > 1) kept_columns = columns;
          dealt = dealt.subspan(over);
        }
        for (std::size_t at = 0; at < dealt.size(); ++at) {
          add(static_cast<int>(alternate ? at % children : at * children / dealt.size()),
              dealt[at]);
        }
      }
    });
    child_of_.assign(pieces_.size(), -1);
    for (int child = 0; child < children; ++child) {
      for (const int id : brood_.children[child]) {
        child_of_[id] = child;
        brood_.cover += pieces_[id].mass / graph_.mass();
      }
    }
    for (int id = 0; id < std::ssize(pieces_); ++id) {
      if (child_of_[id] >= 0 || pieces_[id].size() < 2 * children) continue;
      if (children >= 8 || pieces_[id].mass * children >= brood_.cover * graph_.mass()) {
        brood_.rest.push_back(id);
      }
    }
  }

  /// How a border vertex meets the children.
  struct Meeting {
    int children = 0;
    bool alike = true;  // in the signs of the entries, and the kinds of their lines
  };

  Meeting meeting_of(int vertex, std::vector<int>& marks) const {
    const auto for_each_child = [&](auto visit) {
      for (int p = graph_.neighbours.start[vertex]; p < graph_.neighbours.start[vertex + 1]; ++p) {
        const int piece = brood_.pieces.of[graph_.neighbours.items[p]];
        if (piece < 0 || child_of_[piece] < 0) continue;
        visit(marks[child_of_[piece]], 1 << look_of(p));
      }
    };
    int all = 0;
    for_each_child([&](int& mark, int look) { all |= mark |= look; });
    Meeting meeting;
    for_each_child([&](int& mark, int /*look*/) {
      if (mark == 0) return;
      ++meeting.children;
      meeting.alike = std::exchange(mark, 0) == all && meeting.alike;
    });
    return meeting;
  }

  /// Any chain or mesh can be cut into parts, but then each border vertex lies between just two,
  /// and enters them in different ways.
  bool is_convincing() {
    const int children = brood_.children.size();
    std::vector<int> marks(children);
    double meetings = 0;
    int alike = 0;
    for (const int vertex : border_) {
      const Meeting meeting = meeting_of(vertex, marks);
      if (meeting.children == 0) continue;
      ++(graph_.is_row(vertex) ? brood_.linking_rows : brood_.linking_columns);
      meetings += meeting.children;
      alike += meeting.alike && meeting.children > 1 ? 1 : 0;
    }
    const double links = brood_.linking_rows + brood_.linking_columns;
    const Kinship kinship = brood_.kinship;
    const bool few = children < 4 || kinship == Kinship::unlike;
    if (kinship != Kinship::twins && few && alike < 0.9 * links) return false;
    if (meetings < links * std::max(std::min(0.9 * children, 2.5), 0.3 * children)) return false;
    const int met_by_one = contacts_.length(sorts_[0].pieces.front());
    brood_.plain =
        kinship != Kinship::unlike &&
        sorts_[0].mass >= (kinship == Kinship::uneven ? 0.85 : 0.6) * graph_.mass() &&
        met_by_one >= 0.6 * links && meetings >= 0.9 * links * children &&
        (brood_.linking_columns >= brood_.linking_rows || 1000 * links * links <= graph_.mass());
    return brood_.cover >= (kinship <= Kinship::close ? 0.1 : 0.7);
  }

  const Graph& graph_;
  std::vector<int> border_;
  Brood brood_;
  std::vector<Piece> pieces_;
  Lists<int> contacts_;  // by piece: its neighbours on the border, ascending
  std::vector<Sort> sorts_;
  std::vector<int> child_of_;  // by piece; -1 for the parent
};

}  // namespace

std::optional<Brood> gather_brood(const Graph& graph, Regions regions) {
  std::vector<int> border;
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    if (regions.of[vertex] == Regions::kBorder) border.push_back(vertex);
  }
  // The border's Schur complement may be dense.
  const auto width = static_cast<double>(border.size());
  if (regions.count < 2 || 2 * width > graph.size() || width * width > 32 * graph.mass()) return {};
  return Gatherer(graph, std::move(regions), std::move(border)).gather();
}

}  // namespace bqbench::structure
