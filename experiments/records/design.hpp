#pragma once

#include <string>
#include <utility>
#include <vector>

namespace bqbench {

class Fields;

/// What a generated instance is given beyond its block and fan-out. Zero and empty stand for
/// absent.
struct Design {
  double density = 0;
  std::vector<int> root = {};
  int links = 0;
  std::string model = {};
  int assets = 0;
  int buses = 0;
  int hours = 0;

  /// They stand among the instance's own.
  void fields(Fields& io);
  /// The names and values of the options that ask for this design. None for dense random blocks.
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> options() const;
  /// " density=0.1 links=4"
  [[nodiscard]] std::string label() const;
};

}  // namespace bqbench
