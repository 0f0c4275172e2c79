// The first stage builds thermal plants, wind farms and batteries within a budget. Each scenario
// runs them hour by hour, under its own demand and wind, on a meshed network with linearized power
// flow. Demand may go unserved at a high price, so every scenario is feasible.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "generators/models/stage.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench::models {
namespace {

constexpr double kMostBusHours = 2e6;
constexpr double kUnservedCost = 500;
constexpr double kBudgetPerBus = 800;
constexpr double kRampShare = 0.3;
constexpr double kEfficiency = 0.92;
constexpr double kBatteryHours = 4;

/// A bus's kind of site is its number modulo `kSiteCycle`; the other buses have none.
enum Site { kThermal = 0, kWind = 2, kBattery = 3, kSiteCycle = 4 };

struct Bus {
  double demand;
  double fuel_cost;
  int capacity = -1;  ///< its site's column in the first stage
};

struct Line {
  int from;
  int to;
  double susceptance;
  double limit;
};

/// A brick wall: every bus joins its neighbours in its row, and every second one the row below.
std::vector<Line> brick_network(int buses, RandomStream& random) {
  const int width = static_cast<int>(std::ceil(std::sqrt(buses)));
  std::vector<Line> lines;
  const auto join = [&](int from, int to) {
    if (to < buses) lines.push_back({from, to, random.uniform(2, 15), random.uniform(40, 140)});
  };
  for (int bus = 0; bus < buses; ++bus) {
    const int across = bus % width;
    if (across + 1 < width) join(bus, bus + 1);
    if (across == 0 || (across + bus / width) % 2 == 0) join(bus, bus + width);
  }
  return lines;
}

/// Two factors for each hour and bus: its demand, and the share of wind capacity that can run.
std::vector<double> draw_weather(const GridModel& model, RandomStream& random) {
  const double level = random.uniform(0.85, 1.15);
  double wind = random.uniform(0.1, 0.9);
  std::vector<double> factors;
  for (int hour = 0; hour < model.hours; ++hour) {
    const double daytime = 1.25 - std::abs(hour % 24 - 14) / 28.0;
    wind = std::clamp(wind + random.uniform(-0.15, 0.15), 0.05, 0.9);
    for (int bus = 0; bus < model.buses; ++bus) {
      factors.push_back(level * daytime * random.uniform(0.85, 1.15));
      factors.push_back(wind * random.uniform(0.8, 1.1));
    }
  }
  return factors;
}

/// Writes the second stage, an hour at a time.
class Dispatch {
 public:
  Dispatch(std::span<const Bus> buses, std::span<const Line> lines)
      : buses_(buses), lines_(lines), carried_(buses.size()) {}

  void add_hour(int hour) {
    hour_ = hour;
    std::vector<Stage::Row> balances;
    std::vector<int> angles;
    for (int b = 0; b < std::ssize(buses_); ++b) {
      const int factors = 2 * (hour * static_cast<int>(buses_.size()) + b);
      const double swing = b == 0 ? 0 : kUnbounded;  // bus 0 is the reference
      angles.push_back(stage_.add({name("angle", b), 0, -swing, swing}));
      Stage::Row balance{name("balance", b), buses_[b].demand, buses_[b].demand, {}, {}, factors};
      balance.own.push_back({stage_.add({name("unserved", b), kUnservedCost}), 1});
      if (b % kSiteCycle == kThermal) add_thermal(b, balance);
      if (b % kSiteCycle == kWind) add_wind(b, factors + 1, balance);
      if (b % kSiteCycle == kBattery) add_battery(b, balance);
      balances.push_back(std::move(balance));
    }
    for (int l = 0; l < std::ssize(lines_); ++l) {
      const auto& [from, to, susceptance, limit] = lines_[l];
      const int flow = stage_.add({name("flow", l), 0, -limit, limit});
      balances[from].own.push_back({flow, -1});
      balances[to].own.push_back({flow, 1});
      stage_.rows.push_back({name("voltage", l),
                             0,
                             0,
                             {{flow, 1}, {angles[from], -susceptance}, {angles[to], susceptance}}});
    }
    std::ranges::move(balances, std::back_inserter(stage_.rows));
  }

  Stage take() { return std::move(stage_); }

 private:
  [[nodiscard]] std::string name(const char* kind, int number) const {
    return fmt::format("{}{}h{}", kind, number, hour_);
  }

  /// own <= share * capacity, times any factor
  void limit(const char* kind, int b, std::vector<Stage::Term> own, double share,
             int factor = kCertain) {
    stage_.rows.push_back(
        {name(kind, b), -kUnbounded, 0, std::move(own), {{buses_[b].capacity, -share, factor}}});
  }

  void add_thermal(int b, Stage::Row& balance) {
    const int output = stage_.add({name("burn", b), buses_[b].fuel_cost});
    balance.own.push_back({output, 1});
    limit("plant", b, {{output, 1}}, 1);
    if (hour_ > 0) limit("ramp", b, {{output, 1}, {carried_[b], -1}}, kRampShare);
    carried_[b] = output;
  }

  void add_wind(int b, int factor, Stage::Row& balance) {
    const int output = stage_.add({name("wind", b)});
    balance.own.push_back({output, 1});
    limit("farm", b, {{output, 1}}, 1, factor);
  }

  void add_battery(int b, Stage::Row& balance) {
    const int charge = stage_.add({name("charge", b), 0.5});
    const int release = stage_.add({name("release", b), 0.5});
    const int level = stage_.add({name("level", b)});
    balance.own.insert(balance.own.end(), {{charge, -1}, {release, 1}});
    Stage::Row store{name("store", b), 0, 0, {{level, 1}, {charge, -kEfficiency}, {release, 1}}};
    if (hour_ > 0) store.own.push_back({carried_[b], -1});
    stage_.rows.push_back(std::move(store));
    limit("battery", b, {{level, 1}}, kBatteryHours);
    carried_[b] = level;
  }

  std::span<const Bus> buses_;
  std::span<const Line> lines_;
  Stage stage_;
  int hour_ = 0;
  std::vector<int> carried_;  // by bus: the column that the next hour depends on
};

void check_size(const GridModel& model, int stages) {
  if (model.buses < 1 || model.hours < 1 || 1.0 * model.buses * model.hours > kMostBusHours) {
    throw InputError(fmt::format(
        "the grid model cannot have {} buses and {} hours: their product must be 1 to {:.0f}",
        model.buses, model.hours, kMostBusHours));
  }
  if (stages != 2) {
    throw InputError(
        fmt::format("the grid model has two stages, and the fan-out gives {}", stages));
  }
}

}  // namespace

std::vector<StageSize> sizes_of(const GridModel& model, int stages) {
  check_size(model, stages);
  const auto sites = [&](Site kind) { return std::ceil(1.0 * (model.buses - kind) / +kSiteCycle); };
  RandomStream random(0, 0, kData);
  const auto lines = static_cast<double>(brick_network(model.buses, random).size());
  const double buses = model.buses;
  const double hours = model.hours;
  const double plants = sites(kThermal) + sites(kWind);
  const double batteries = sites(kBattery);
  const double ramps = (hours - 1) * sites(kThermal);
  return {{.nodes = 1, .rows = 1, .columns = plants + batteries, .nonzeros = plants + batteries},
          {.rows = hours * (buses + lines + plants + 2 * batteries) + ramps,
           .columns = hours * (2 * buses + lines + plants + 3 * batteries),
           .nonzeros =
               hours * (buses + 5 * lines + 3 * plants + 8 * batteries) + 3 * ramps - batteries}};
}

std::vector<Stage> stages_of(const GridModel& model, int stages, std::uint64_t seed) {
  check_size(model, stages);
  RandomStream random(seed, 0, kData);
  std::vector<Stage> both(1);
  Stage::Row budget{"budget", -kUnbounded, kBudgetPerBus * model.buses, {}};
  std::vector<Bus> buses;
  for (int b = 0; b < model.buses; ++b) {
    Bus bus{random.uniform(20, 60), random.uniform(20, 70)};
    const double price = random.uniform(4, 12);  // of a unit of capacity, for an hour
    if (const int site = b % kSiteCycle; site == kThermal || site == kWind || site == kBattery) {
      bus.capacity = both[0].add({fmt::format("build{}", b), price * model.hours});
      budget.own.push_back({bus.capacity, price});
    }
    buses.push_back(bus);
  }
  both[0].rows.push_back(std::move(budget));

  const std::vector<Line> lines = brick_network(model.buses, random);
  Dispatch dispatch(buses, lines);
  for (int hour = 0; hour < model.hours; ++hour) dispatch.add_hour(hour);
  both.push_back(dispatch.take());
  both[1].draw = [model](RandomStream& stream) { return draw_weather(model, stream); };
  return both;
}

}  // namespace bqbench::models
