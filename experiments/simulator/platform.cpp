#include "experiments/simulator/platform.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <limits>
#include <simgrid/s4u/Host.hpp>
#include <simgrid/s4u/Link.hpp>
#include <simgrid/s4u/NetZone.hpp>
#include <xbt/config.hpp>

#include "experiments/hardware/probes.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

namespace s4u = simgrid::s4u;
namespace config = simgrid::config;

struct Route {
  double latency = 0;
  double bandwidth = std::numeric_limits<double>::infinity();
};

Route route_between(const s4u::Host& from, const s4u::Host& to) {
  Route route;
  std::vector<s4u::Link*> links;
  from.route_to(&to, links, &route.latency);
  for (const s4u::Link* link : links)
    route.bandwidth = std::min(route.bandwidth, link->get_bandwidth());
  return route;
}

}  // namespace

Platform::Platform(s4u::Engine& engine, const std::filesystem::path& file)
    : engine_(engine), file_(file) {
  try {
    engine.load_platform(std::filesystem::absolute(file).string());
  } catch (const std::exception& error) {
    throw InputError(fmt::format("{}: not a SimGrid platform: {}", file.string(), error.what()));
  }
  hosts_ = engine.get_all_hosts();
  if (hosts_.empty()) throw InputError(fmt::format("{}: the platform has no hosts", file.string()));
  std::ranges::sort(hosts_, [](const s4u::Host* a, const s4u::Host* b) {
    return strverscmp(a->get_cname(), b->get_cname()) < 0;
  });

  // The platform's own <config> comes first.
  const auto set_default = [](const char* name, const std::string& value) {
    if (config::is_default(name)) config::set_as_string(name, value);
  };
  // SMPI scales each stretch of computing by host speed / core speed. Both are peak rates, so the
  // code is taken to reach the same share of the peak there as here.
  if (config::is_default("smpi/host-speed")) {
    host_speed_ = std::max(measure_peak_flops(), measure_peak_flops());
    config::set_as_string("smpi/host-speed", fmt::format("{:.0f}f", host_speed_));
  }
  set_default("smpi/cpu-threshold", "0");
  // SMPI's default collectives send every rank's message to one.
  set_default("smpi/allreduce", "rdb");
  set_default("smpi/barrier", "ompi_bruck");
}

int Platform::cores() const {
  int count = 0;
  for (const s4u::Host* host : hosts_) count += host->get_core_count();
  return count;
}

std::vector<s4u::Host*> Platform::place(int ranks) const {
  if (ranks > cores()) return {};
  std::vector<s4u::Host*> places;
  for (s4u::Host* host : hosts_) places.insert(places.end(), host->get_core_count(), host);
  places.resize(ranks);
  return places;
}

std::string Platform::property(const std::string& name, const char* fallback) const {
  const char* value = engine_.get_netzone_root()->get_property(name);
  return value != nullptr ? value : fallback;
}

PlatformInfo Platform::describe() const {
  PlatformInfo info = platform_named(file_);
  info.description = property("description", "");
  const auto add = [&](const std::string& name, double value, const char* unit,
                       const char* source = "the platform file") {
    info.parameters.push_back({name, value, unit, property("source of " + name, source)});
  };
  const auto add_route = [&](const std::string& name, const s4u::Host& to) {
    const Route route = route_between(*hosts_.front(), to);
    add(name + " latency", route.latency, "s");
    if (route.bandwidth < Route().bandwidth) add(name + " bandwidth", route.bandwidth, "B/s");
  };
  add("nodes", hosts_.size(), "");
  add("cores per node", hosts_.front()->get_core_count(), "");
  add("core speed", hosts_.front()->get_speed(), "flop/s");
  if (hosts_.front()->get_core_count() > 1) add_route("in-node", *hosts_.front());
  if (hosts_.size() > 1) add_route("network", *hosts_[1]);
  if (host_speed_ > 0) {
    add("host speed", host_speed_, "flop/s",
        "this host's FMA peak, measured in each round (the last is shown). Compute time is the "
        "host's, times host speed / core speed");
  }
  return info;
}

}  // namespace bqbench
