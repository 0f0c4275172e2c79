#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "solvers/model/errors.hpp"

namespace bqbench {

/// An option of the command line. Those of a sweep are keys of a spec too.
struct Option {
  std::string name;   ///< without dashes in front
  std::string value;  ///< its placeholder in the help; empty for a flag
  std::string help;
};

/// The lists, one after another.
inline std::vector<Option> concatenated(std::initializer_list<std::vector<Option>> lists) {
  std::vector<Option> all;
  for (const std::vector<Option>& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

/// Options as they were typed, on the command line or in a spec. Each getter parses and checks,
/// and throws an InputError that says where the value stands.
class Settings {
 public:
  static constexpr std::int64_t kMaxInt = std::numeric_limits<int>::max();

  /// `origin` is "--k", or "sweep.json: key 'k'".
  void set(const std::string& name, std::vector<std::string> values, std::string origin);
  void set(const std::string& name, const std::string& value) { set(name, {value}, "--" + name); }
  void erase(const std::string& name) { entries_.erase(name); }
  /// Takes over every setting of `other`.
  void override_with(const Settings& other);

  [[nodiscard]] bool has(const std::string& name) const { return entries_.contains(name); }
  [[nodiscard]] bool flag(const std::string& name) const;
  [[nodiscard]] std::string text(const std::string& name, const std::string& fallback = {}) const;
  [[nodiscard]] std::int64_t integer(const std::string& name, std::int64_t fallback,
                                     std::int64_t least, std::int64_t most = kMaxInt) const;
  /// Positive and finite.
  [[nodiscard]] double number(const std::string& name, double fallback) const;
  /// "512M", "4G" or "1.5GB", in powers of 1000; "4GiB" in powers of 1024; or plain bytes.
  [[nodiscard]] double bytes(const std::string& name, double fallback) const;

  /// Each value whole, as a path needs.
  [[nodiscard]] std::vector<std::string> values(const std::string& name) const;
  /// The values split at commas and trimmed.
  [[nodiscard]] std::vector<std::string> list(const std::string& name,
                                              std::vector<std::string> fallback = {}) const;
  /// Each value as a list of paths: split at commas, unless it names a file as it is.
  [[nodiscard]] std::vector<std::vector<std::string>> path_lists(const std::string& name) const;
  /// A list that may hold ranges FIRST:LAST and FIRST:LAST:STEP.
  [[nodiscard]] std::vector<std::int64_t> integers(const std::string& name,
                                                   std::vector<std::int64_t> fallback,
                                                   std::int64_t least,
                                                   std::int64_t most = kMaxInt) const;
  [[nodiscard]] std::vector<double> numbers(const std::string& name,
                                            std::vector<double> fallback) const;
  /// A list of products such as "4x4x8", with positive factors.
  [[nodiscard]] std::vector<std::vector<int>> products(const std::string& name) const;

  /// The error to throw for a bad value of this setting.
  [[nodiscard]] InputError error(const std::string& name, std::string_view cause) const;

  /// Returns `step()`, and puts this setting's origin in front of any InputError from it.
  template <class Step>
  decltype(auto) blame(const std::string& name, Step step) const {
    try {
      return step();
    } catch (const InputError& cause) {
      throw error(name, cause.what());
    }
  }

 private:
  struct Entry {
    std::vector<std::string> values;
    std::string origin;
  };

  std::map<std::string, Entry> entries_;
};

}  // namespace bqbench
