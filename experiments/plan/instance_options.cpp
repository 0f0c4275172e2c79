#include "experiments/plan/instance_options.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "generators/matrix_market/instance_folder.hpp"
#include "generators/smps/smps.hpp"
#include "generators/text/digest.hpp"

namespace bqbench {
namespace {

constexpr int kMostColumns = 46340;  // BLAS counts the entries of H_i in an int
constexpr std::size_t kMostInstances = 100000;

void refuse_together(const Settings& settings, const std::string& name,
                     std::initializer_list<const char*> others) {
  for (const char* other : others) {
    if (settings.has(name) && settings.has(other)) {
      throw settings.error(name, fmt::format("cannot be combined with {}", other));
    }
  }
}

std::vector<std::vector<int>> blocks_of(const Settings& settings) {
  if (!settings.has("block")) return {{InstanceSpec().rows, InstanceSpec().columns}};
  std::vector<std::vector<int>> blocks = settings.products("block");
  for (const std::vector<int>& block : blocks) {
    const auto fail = [&](const std::string& cause) {
      throw settings.error("block", fmt::format("{} {}", fmt::join(block, "x"), cause));
    };
    if (block.size() != 2) fail("is not ROWSxCOLUMNS, such as 20x40");
    if (block[0] > block[1]) fail("has more rows than columns, so A cannot have full row rank");
    if (block[1] > kMostColumns)
      fail(fmt::format("overflows; the limit is {} columns", kMostColumns));
  }
  return blocks;
}

/// Replaces each instance by one for each value.
template <class Value, class Assign>
void vary(std::vector<InstanceSpec>& instances, const std::vector<Value>& values, Assign assign) {
  if (instances.size() * values.size() > kMostInstances) {
    throw InputError(fmt::format("the sweep has more than {} instances", kMostInstances));
  }
  std::vector<InstanceSpec> varied;
  for (const InstanceSpec& instance : instances) {
    for (const Value& value : values) assign(varied.emplace_back(instance), value);
  }
  instances = std::move(varied);
}

std::vector<InstanceSpec> random_instances(const Settings& settings) {
  std::vector<InstanceSpec> instances(1);
  vary(instances, blocks_of(settings), [](InstanceSpec& instance, const std::vector<int>& block) {
    instance.rows = block[0];
    instance.columns = block[1];
  });
  const auto add_stage = [](InstanceSpec& instance, std::int64_t children) {
    instance.fanout.push_back(static_cast<int>(children));
  };
  if (settings.has("fanout")) {
    vary(instances, settings.products("fanout"),
         [](InstanceSpec& instance, const std::vector<int>& fanout) { instance.fanout = fanout; });
  } else {
    if (settings.has("kk")) vary(instances, settings.integers("kk", {}, 1), add_stage);
    vary(instances, settings.integers("k", {16}, 1), add_stage);
  }
  for (const InstanceSpec& instance : instances) check_tree_size(settings, instance.fanout);
  return instances;
}

std::vector<InstanceSpec> smps_instances(const Settings& settings) {
  std::vector<InstanceSpec> instances;
  for (const std::vector<std::string>& given : settings.path_lists("smps")) {
    const InstanceSpec found =
        settings.blame("smps", [&] { return smps_instance(given, settings); });
    for (const InstanceSpec& earlier : instances) {
      if (earlier.digest != found.digest && describe(earlier).name == describe(found).name) {
        throw settings.error("smps", fmt::format("results name a problem by its stoch file, and "
                                                 "two are called {}",
                                                 describe(found).name));
      }
    }
    instances.push_back(found);
  }
  vary(instances, settings.integers("sample", {0}, 1),
       [](InstanceSpec& instance, std::int64_t sample) { instance.sample = sample; });
  return instances;
}

}  // namespace

std::vector<Option> instance_options() {
  return {
      {"block", "MxN", "Rows x columns of every A_i (default 20x40)"},
      {"k", "N", "Scenarios in a two-stage problem (default 16)"},
      {"kk", "N", "Two-stage problems under the root; without it the tree has two stages"},
      {"fanout", "AxBx..", "Children per node, stage by stage; --kk 16 --k 40 is 16x40"},
      {"seed", "N", "Seed of the generator, or of --sample (default 1)"},
      {"instance", "DIR", "Read an instance folder in place of generating one"},
      {"smps", "FILE", "Read an SMPS problem: one of its files, their stem, or CORE,TIME,STOCH"},
      {"sample", "N", "Draw so many scenarios of an SMPS problem"},
      {"maximize", "", "Maximize an SMPS problem, whatever its files say"},
      {"minimize", "", "Minimize it, whatever its files say"},
  };
}

InstanceSpec smps_instance(const std::vector<std::string>& given, const Settings& settings) {
  InstanceSpec instance;
  for (const char* sense : {"maximize", "minimize"}) {
    if (!settings.flag(sense)) continue;
    if (!instance.sense.empty()) throw settings.error(sense, "cannot be combined with maximize");
    instance.sense = sense;
  }
  const SmpsFiles files = find_smps_files(
      std::vector<std::filesystem::path>(given.begin(), given.end()), instance.notes);
  instance.smps = {files.core, files.time, files.stoch};
  instance.digest = text_digest({files.core, files.time, files.stoch});
  return instance;
}

void check_tree_size(const Settings& settings, const std::vector<int>& fanout) {
  double nodes = 1;
  double width = 1;
  for (const int children : fanout) nodes += width *= children;
  if (nodes <= Settings::kMaxInt) return;
  throw settings.error(
      settings.has("fanout") ? "fanout" : "k",
      fmt::format("fan-out {} overflows: it makes {:.3g} nodes, and the limit is {}",
                  fmt::join(fanout, "x"), nodes, Settings::kMaxInt));
}

std::vector<InstanceSpec> instances_of(const Settings& settings) {
  refuse_together(settings, "fanout", {"k", "kk"});
  refuse_together(settings, "instance", {"block", "k", "kk", "fanout", "weak", "smps"});
  refuse_together(settings, "smps", {"block", "k", "kk", "fanout", "weak"});
  for (const char* name : {"sample", "maximize", "minimize"}) {
    if (settings.has(name) && !settings.has("smps")) {
      throw settings.error(name, "applies to SMPS problems only");
    }
  }

  std::vector<InstanceSpec> instances(1);
  if (settings.has("instance")) {
    vary(instances, settings.values("instance"), [](InstanceSpec& instance, std::string folder) {
      while (folder.size() > 1 && folder.back() == '/') folder.pop_back();
      instance.folder = folder;
      instance.digest = text_digest(instance_files(folder));
    });
  } else if (settings.has("smps")) {
    instances = smps_instances(settings);
  } else {
    instances = random_instances(settings);
  }
  vary(instances, settings.integers("seed", {1}, 0, std::numeric_limits<std::int64_t>::max()),
       [](InstanceSpec& instance, std::int64_t seed) { instance.seed = seed; });
  vary(instances, settings.numbers("mu", {0}),
       [](InstanceSpec& instance, double mu) { instance.mu = mu; });
  return instances;
}

}  // namespace bqbench
