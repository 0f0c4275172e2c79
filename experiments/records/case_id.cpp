#include "experiments/records/case_id.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "experiments/records/fields.hpp"
#include "generators/text/digest.hpp"

namespace bqbench {

void InstanceInfo::fields(Fields& io) {
  io("kind", kind);
  io("block", block);
  io("fanout", fanout);
  design.fields(io);
  io("seed", seed);
  io("weak", weak);
  io("name", name);
  io("digest", digest);
  io("sample", sample);
  io("sense", sense);
  io("mu", mu);
  io("lp", lp);
  io("rows", rows);
  io("columns", columns);
  io("stages", stages);
  io("scenarios", scenarios);
  io("maximize", maximize);
  io("reached_mu", reached_mu);
  io("d_ratio", d_ratio, Fields::kAnyReal);
}

void PlatformParameter::fields(Fields& io) {
  io("name", name, Fields::kAlways);
  io("value", value, Fields::kAlways);
  io("unit", unit, Fields::kAlways);
  io("source", source, Fields::kAlways);
}

void PlatformInfo::fields(Fields& io) {
  io("name", name, Fields::kAlways);
  io("digest", digest);
  io("description", description);
  io("parameters", parameters);
  io("lacks", lacks);
}

void Seat::fields(Fields& io) {
  io("host", host);
  io("cpus", cpus);
  io("blas_kernel", blas_kernel);
}

void CaseId::fields(Fields& io, unsigned rules) {
  io("backend", backend, rules);
  io("ranks", ranks, rules);
  io("split", split);
  io("instance", instance, rules);
  io("mode", mode, rules);
  io("platform", platform);
  io("clock", clock);
  io("seats", seats);
}

PlatformInfo platform_named(const std::filesystem::path& file) {
  return {file.stem(), text_digest({file})};
}

std::vector<std::string> names_of(Mode) {
  return {"measured", "oversubscribed", "simulated"};
}

std::vector<std::string> names_of(ClockKind) {
  return {"counted", "host"};
}

std::string instance_key(const InstanceInfo& instance, KnownBy way) {
  const std::filesystem::path path = (instance.name / std::filesystem::path()).lexically_normal();
  std::string files = instance.digest.empty() ? instance.name : instance.digest;
  if (way == KnownBy::path) files = path;
  if (way == KnownBy::last_name) files = path.parent_path().filename();
  return fmt::format("{} {} {}{} {} {} {} {} {}", instance.kind, fmt::join(instance.block, "x"),
                     fmt::join(instance.fanout, "x"), instance.design.label(),
                     instance.seed.value_or(1), instance.sample, instance.mu, instance.sense,
                     files);
}

std::string case_key(const CaseId& id, KnownBy way) {
  return fmt::format("{}\n{} {} {} {}\n{}\n{}", id.backend, id.ranks, id.split,
                     id.mode == Mode::simulated, id.clock == ClockKind::counted,
                     id.platform ? id.platform->name : "", instance_key(id.instance, way));
}

std::string instance_label(const InstanceInfo& instance) {
  std::string label = instance.name;
  if (label.empty()) {
    label = fmt::format("{} {}", fmt::join(instance.block, "x"), fmt::join(instance.fanout, "x"));
  }
  label += instance.design.label();
  if (label.starts_with(' ')) label.erase(0, 1);  // a model has no block
  if (instance.sample > 0) label += fmt::format(" sample={}", instance.sample);
  if (!instance.sense.empty()) label += " " + instance.sense;
  if (instance.seed.value_or(1) != 1) label += fmt::format(" seed={}", *instance.seed);
  if (instance.mu > 0) label += fmt::format(" mu={}", instance.mu);
  return label;
}

std::string case_label(const CaseId& id) {
  std::string label = fmt::format("{} NP={} {}", id.backend, id.ranks, instance_label(id.instance));
  if (id.split != "balanced") label += " split=" + id.split;
  if (id.platform) label += " on " + id.platform->name;
  if (id.clock == ClockKind::host) label += " clock=host";
  return label;
}

}  // namespace bqbench
