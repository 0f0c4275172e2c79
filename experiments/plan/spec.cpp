#include "experiments/plan/spec.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "experiments/plan/cases.hpp"
#include "experiments/plan/instance_options.hpp"
#include "experiments/records/json.hpp"
#include "experiments/system/installation.hpp"
#include "experiments/system/output_file.hpp"
#include "generators/text/json_file.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

namespace fs = std::filesystem;

constexpr int kSpecVersion = 1;

std::string scalar_text(const Json& value, const std::string& origin) {
  if (value.is_string()) return value.get<std::string>();
  if (value.is_null() || value.is_structured()) {
    throw InputError(fmt::format("{}: expected a number, a string or a list of them, not {}",
                                 origin, value.type_name()));
  }
  return value.dump();
}

std::string joined_text(const Json& list, const char* separator, const std::string& origin) {
  std::vector<std::string> parts;
  for (const Json& part : list) parts.push_back(scalar_text(part, origin));
  return fmt::format("{}", fmt::join(parts, separator));
}

/// The values as the command line would spell them. A block or fan-out may be a list of numbers.
std::vector<std::string> option_texts(const std::string& key, const Json& value,
                                      const std::string& origin) {
  if (!value.is_array()) return {scalar_text(value, origin)};
  const bool product = key == "block" || key == "root" || key == "fanout";
  if (product && !value.empty() && value.front().is_number()) {
    return {joined_text(value, "x", origin)};
  }
  std::vector<std::string> texts;
  for (const Json& item : value) {
    texts.push_back(product && item.is_array() ? joined_text(item, "x", origin)
                                               : scalar_text(item, origin));
  }
  return texts;
}

void override_sweep(Settings& sweep, const Settings& more) {
  const auto displace = [&](const std::vector<std::string>& given,
                            const std::vector<std::string>& displaced) {
    if (std::ranges::none_of(given, [&](const std::string& name) { return more.has(name); }))
      return;
    for (const std::string& name : displaced) sweep.erase(name);
  };
  displace({"fanout"}, {"k", "kk"});
  displace({"k", "kk"}, {"fanout"});
  displace({"block", "density", "root", "links"}, {"model", "assets", "buses", "hours"});
  displace({"model"}, {"block", "density", "root", "links"});
  if (more.values("model") != sweep.values("model"))
    displace({"model"}, {"assets", "buses", "hours"});
  displace(generator_option_names(),
           {"instance", "smps", "problems", "sample", "maximize", "minimize", "flat", "dec"});
  displace({"instance", "smps", "problems"}, {"flat", "dec"});
  displace({"maximize", "minimize"}, {"maximize", "minimize"});
  displace({"instance", "smps", "problems"}, generator_option_names());
  displace({"instance", "smps", "problems"}, {"weak", "instance", "smps", "problems"});
  sweep.override_with(more);
}

class SpecReader {
 public:
  SpecReader(fs::path path, bool quick) : path_(std::move(path)), quick_(quick) {}

  Spec read() const {
    const Json file = with_plain_keys(read_json(path_), path_.string());
    if (file.contains("records")) fail("this is a result file, not a spec");
    const Json version = file.value("spec-version", Json(kSpecVersion));
    if (version != kSpecVersion && version != std::to_string(kSpecVersion)) {
      fail(fmt::format("this bqbench reads spec_version {} only", kSpecVersion));
    }
    const Json name = file.value("name", Json(path_.stem().string()));
    if (!name.is_string()) fail("key 'name' must be a string");
    const Json sweeps = file.value("sweeps", Json::array({Json::object()}));
    if (!sweeps.is_array() || sweeps.empty()) fail("key 'sweeps' must be a list of objects");

    const Settings common =
        settings(file, path_.string(), {"name", "description", "spec-version", "sweeps", "quick"});
    const Settings common_quick = quick_settings(file, path_.string());
    Spec spec{name.get<std::string>(), {}};
    for (std::size_t i = 0; i < sweeps.size(); ++i) {
      const std::string place = fmt::format("{}: sweep {}", path_.string(), i + 1);
      const Json object = with_plain_keys(sweeps[i], place);
      Settings sweep = common;
      override_sweep(sweep, settings(object, place, {"description", "quick"}));
      const Settings own_quick = quick_settings(object, place);
      if (quick_) {
        if (object.value("quick", Json()) == false) continue;
        override_sweep(sweep, common_quick);
        override_sweep(sweep, own_quick);
      }
      spec.sweeps.push_back(sweep);
    }
    return spec;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(fmt::format("{}: {}", path_.string(), cause));
  }

  /// Keys may differ in case, and have _ for -.
  static Json with_plain_keys(const Json& object, const std::string& place) {
    if (!object.is_object()) {
      throw InputError(fmt::format("{}: expected an object, not {}", place, object.type_name()));
    }
    Json plain = Json::object();
    for (const auto& item : object.items()) {
      const std::string key = replaced(lower_case(item.key()), "_", "-");
      if (plain.contains(key))
        throw InputError(fmt::format("{}: key '{}' is there twice", place, key));
      plain[key] = item.value();
    }
    return plain;
  }

  /// Paths are relative to the spec, each of a list too. A shipped platform's name is no path.
  std::string beside_spec(const std::string& key, const std::string& text) const {
    const bool is_one_path = key == "instance" || key == "dec" || key == "problems";
    if (text.empty() || (!is_one_path && key != "smps" && key != "simulate")) return text;
    const fs::path whole = path_.parent_path() / text;
    std::error_code ignored;
    if (is_one_path || fs::is_regular_file(whole, ignored)) return whole.string();
    Settings one;
    one.set(key, {text}, fmt::format("{}: key '{}'", path_.string(), key));
    std::vector<std::string> items = one.list(key);
    for (std::string& item : items) {
      if (key == "smps" || fs::path(item).has_extension()) item = path_.parent_path() / item;
    }
    return fmt::format("{}", fmt::join(items, ","));
  }

  Settings quick_settings(const Json& object, const std::string& place) const {
    const Json quick = object.value("quick", Json(true));
    if (quick.is_boolean()) return {};
    return settings(with_plain_keys(quick, place + ": quick"), place + ": quick", {});
  }

  Settings settings(const Json& object, const std::string& place,
                    const std::vector<std::string>& structural_keys) const {
    std::vector<std::string> known = structural_keys;
    for (const Option& option : sweep_options()) known.push_back(option.name);
    Settings result;
    for (const auto& item : object.items()) {
      const std::string& key = item.key();
      if (std::ranges::count(known, key) == 0) {
        throw InputError(fmt::format("{}: {}", place, unknown_name("key", key, known).what()));
      }
      if (std::ranges::count(structural_keys, key) > 0) continue;
      const std::string origin = fmt::format("{}: key '{}'", place, key);
      std::vector<std::string> texts = option_texts(key, item.value(), origin);
      for (std::string& text : texts) text = beside_spec(key, text);
      result.set(key, std::move(texts), origin);
    }
    return result;
  }

  fs::path path_;
  bool quick_;
};

}  // namespace

fs::path find_spec(const std::string& name) {
  return installation::find_shipped("spec", name, ".json");
}

Spec read_spec(const fs::path& path, bool quick) {
  return SpecReader(path, quick).read();
}

void write_spec(const fs::path& path, const std::vector<OptionValues>& sweeps) {
  write_atomically(path, to_text({{"sweeps", sweeps}}));
}

Spec with_flags(Spec spec, const Settings& flags) {
  for (Settings& sweep : spec.sweeps) {
    if (flags.has("repetitions") || flags.has("rounds")) sweep.erase("once");
    override_sweep(sweep, flags);
  }
  return spec;
}

}  // namespace bqbench
