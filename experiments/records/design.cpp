#include "experiments/records/design.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "experiments/records/fields.hpp"

namespace bqbench {

void Design::fields(Fields& io) {
  io("density", density);
  io("root", root);
  io("links", links);
  io("model", model);
  io("assets", assets);
  io("buses", buses);
  io("hours", hours);
}

std::vector<std::pair<std::string, std::string>> Design::options() const {
  std::vector<std::pair<std::string, std::string>> given;
  if (!model.empty()) given.emplace_back("model", model);
  if (density > 0 && density < 1) given.emplace_back("density", fmt::format("{}", density));
  if (!root.empty()) given.emplace_back("root", fmt::format("{}", fmt::join(root, "x")));
  for (const auto& [name, count] : {std::pair{"links", links}, std::pair{"assets", assets},
                                    std::pair{"buses", buses}, std::pair{"hours", hours}}) {
    if (count > 0) given.emplace_back(name, std::to_string(count));
  }
  return given;
}

std::string Design::label() const {
  std::string text;
  for (const auto& [name, value] : options()) text += fmt::format(" {}={}", name, value);
  return text;
}

}  // namespace bqbench
