// A fund starts with cash. At each later node it earns random returns and pays a random liability;
// at every node it trades, at a cost. In the end a deficit against its target weighs more than a
// surplus. A sponsor can cover any liability, so every scenario is feasible.

#include <fmt/format.h>

#include "generators/models/stage.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench::models {
namespace {

constexpr int kMostAssets = 1'000'000;
constexpr double kStartingCash = 100;
constexpr double kTarget = 100;
constexpr double kLiability = 4;
constexpr double kLiabilitySpread = 0.5;
constexpr double kInterest = 0.01;
constexpr double kTradingCost = 0.005;
constexpr double kDeficitCost = 4;
constexpr double kSponsorCost = 6;

struct Asset {
  double mean_return;
  double spread;
};

/// The factors are each asset's growth, which shares a market's move, and then the liability's.
std::vector<double> draw_returns(std::span<const Asset> assets, RandomStream& random) {
  const double market = random.uniform(-1, 1);
  std::vector<double> factors;
  factors.reserve(assets.size() + 1);
  for (const Asset& asset : assets) {
    const double move = 0.6 * market + 0.8 * random.uniform(-1, 1);
    factors.push_back(1 + asset.mean_return + asset.spread * move);
  }
  factors.push_back(1 + kLiabilitySpread * random.uniform(-1, 1));
  return factors;
}

/// Holdings and cash come first, so they have the same indices in the parent.
Stage fund_stage(const std::vector<Asset>& assets, bool first, bool last) {
  const int count = static_cast<int>(assets.size());
  Stage stage;
  for (int a = 0; a < count; ++a) stage.add({fmt::format("hold{}", a)});
  const int cash = stage.add({"cash"});
  const int wealth = stage.add({"wealth"});
  const double income = first ? kStartingCash : -kLiability;
  Stage::Row budget{"budget", income, income, {{cash, 1}}};
  Stage::Row total{"total", 0, 0, {{wealth, -1}, {cash, 1}}};
  const double largest_share = std::min(1.0, 2.0 / count);
  for (int a = 0; a < count; ++a) {
    const int buy = stage.add({fmt::format("buy{}", a)});
    const int sell = stage.add({fmt::format("sell{}", a)});
    Stage::Row stock{fmt::format("stock{}", a), 0, 0, {{a, 1}, {buy, -1}, {sell, 1}}};
    if (!first) stock.parent = {{a, -1, a}};
    stage.rows.push_back(std::move(stock));
    budget.own.insert(budget.own.end(), {{buy, 1 + kTradingCost}, {sell, kTradingCost - 1}});
    total.own.push_back({a, 1});
    if (last) continue;
    stage.rows.push_back(
        {fmt::format("share{}", a), -kUnbounded, 0, {{a, 1}, {wealth, -largest_share}}});
  }
  if (!first) {
    const int sponsor =
        stage.add({"sponsor", kSponsorCost, 0, (1 + kLiabilitySpread) * kLiability});
    budget.own.push_back({sponsor, -1});
    budget.parent = {{cash, -(1 + kInterest)}};
    budget.factor = count;
    stage.draw = [assets](RandomStream& random) { return draw_returns(assets, random); };
  }
  stage.rows.insert(stage.rows.end(), {budget, total});
  if (last) {
    const int surplus = stage.add({"surplus", -1});
    const int deficit = stage.add({"deficit", kDeficitCost});
    stage.rows.push_back({"target", kTarget, kTarget, {{wealth, 1}, {surplus, -1}, {deficit, 1}}});
  }
  return stage;
}

void check_size(const PortfolioModel& model, int stages) {
  if (model.assets < 1 || model.assets > kMostAssets) {
    throw InputError(
        fmt::format("the portfolio model takes 1 to {} assets, not {}", kMostAssets, model.assets));
  }
  if (stages < 2) throw InputError("the portfolio model needs at least two stages");
}

}  // namespace

std::vector<StageSize> sizes_of(const PortfolioModel& model, int stages) {
  check_size(model, stages);
  const double n = model.assets;
  std::vector<StageSize> sizes(stages,
                               {.rows = 2 * n + 2, .columns = 3 * n + 3, .nonzeros = 9 * n + 5});
  sizes.front() = {.nodes = 1, .rows = 2 * n + 2, .columns = 3 * n + 2, .nonzeros = 8 * n + 3};
  sizes.back() = {.rows = n + 3, .columns = 3 * n + 5, .nonzeros = 7 * n + 8};
  return sizes;
}

std::vector<Stage> stages_of(const PortfolioModel& model, int stages, std::uint64_t seed) {
  check_size(model, stages);
  RandomStream random(seed, 0, kData);
  std::vector<Asset> assets;
  for (int a = 0; a < model.assets; ++a) {
    const double spread = random.uniform(0.05, 0.3);
    assets.push_back({kInterest + spread * random.uniform(0.15, 0.3), spread});
  }
  std::vector<Stage> all;
  all.reserve(stages);
  for (int s = 0; s < stages; ++s) all.push_back(fund_stage(assets, s == 0, s == stages - 1));
  return all;
}

}  // namespace bqbench::models
