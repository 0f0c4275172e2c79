#include "solvers/backends/sparse/pattern_union.hpp"

#include <array>
#include <bit>
#include <iterator>
#include <utility>

namespace bqbench::sparse {
namespace {

/// Messages hold doubles, and a link has the size of one.
void send_links(const Communicator& comm, const std::vector<Link>& links, int to) {
  std::vector<double> words(links.size());
  std::ranges::transform(links, words.begin(), std::bit_cast<double, Link>);
  comm.send(std::array{static_cast<double>(words.size())}, to);
  comm.send(words, to);
}

std::vector<Link> receive_links(const Communicator& comm, int from) {
  std::vector<Link> links(static_cast<std::size_t>(comm.receive(1, from)[0]));
  std::ranges::transform(comm.receive(links.size(), from), links.begin(),
                         std::bit_cast<Link, double>);
  return links;
}

}  // namespace

std::vector<Link> distinct_links(const std::vector<Link>& links) {
  int size = 0;
  for (const Link& link : links) size = std::max(size, link.row + 1);
  const auto sorted_by = [size](const std::vector<Link>& from, int Link::*key) {
    const auto emit = [&](auto add) {
      for (const Link& link : from) add(link.*key, link);
    };
    return Lists<Link>::grouped(size, emit).items;
  };
  std::vector<Link> sorted = sorted_by(sorted_by(links, &Link::row), &Link::column);
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  return sorted;
}

// Up a binomial tree to the first member, and down again.
std::vector<Link> team_union(const Communicator& comm, RankRange team, std::vector<Link> links) {
  const int place = comm.rank() - team.first;
  int distance = 1;
  for (; place / distance % 2 == 0 && place + distance < team.count; distance *= 2) {
    std::vector<Link> both;
    std::ranges::set_union(links, receive_links(comm, comm.rank() + distance),
                           std::back_inserter(both));
    links = std::move(both);
  }
  if (place > 0) {
    const int above = team.first + (place & (place - 1));
    send_links(comm, links, above);
    links = receive_links(comm, above);
  }
  while ((distance /= 2) > 0) send_links(comm, links, comm.rank() + distance);
  return links;
}

}  // namespace bqbench::sparse
