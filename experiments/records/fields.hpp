#pragma once

#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "experiments/records/json.hpp"

namespace bqbench {

/// Reads and writes a struct as a JSON object. The struct names its fields once, for both:
///
///     void Estimate::fields(Fields& io) { io("seconds", seconds); io("bytes", bytes); }
///
/// A number must be finite and not negative. A field that is absent or null keeps its value. An
/// enum is spelled by the list that `names_of(value)` gives.
class Fields {
 public:
  /// What is asked of a field, as bits.
  enum Rule : unsigned {
    kOptional = 0,  ///< a file leaves it out if it is zero or empty
    kAlways = 1,    ///< it is written even then
    kRequired = 3,  ///< and reading fails without it
    kAnyReal = 4,   ///< it may be negative, infinite or NaN
  };

  /// Throws InputError, which names the field.
  template <class Value>
  static void read(const Json& json, Value& value) {
    Fields(json, "").get(value, kOptional);
  }
  /// For a file.
  template <class Value>
  static Json write(Value value) {
    return Fields(false).put(value);
  }
  /// For another process, which then needs to know no default.
  template <class Value>
  static Json write_all(Value value) {
    return Fields(true).put(value);
  }

  template <class Value>
  void operator()(const char* name, Value& value, unsigned rules = kOptional) {
    if (source_ == nullptr) {
      Json json = put(value);
      const bool given = kIsOptional<Value> ? !json.is_null() : !is_empty(json);
      if (all_ || given || (rules & kAlways) != 0) written_[name] = std::move(json);
      return;
    }
    const std::string path = path_.empty() ? name : path_ + '.' + name;
    const auto found = source_->find(name);
    if (found != source_->end() && !found->is_null()) return Fields(*found, path).get(value, rules);
    if ((rules & kRequired) == kRequired) refuse(path, "is missing");
    if constexpr (std::is_same_v<Value, double>) {
      if (found != source_->end() && (rules & kAnyReal) != 0) value = std::nan("");
    }
  }

 private:
  template <class Value>
  static constexpr bool kIsOptional = requires(Value value) {
    value.has_value();
  };

  explicit Fields(bool all) : all_(all) {}
  Fields(const Json& source, std::string path) : source_(&source), path_(std::move(path)) {}

  static bool is_empty(const Json& json);
  static Json put_real(double value);
  [[noreturn]] static void refuse(const std::string& path, std::string_view cause);
  void expect(bool holds, std::string_view what) const;
  [[nodiscard]] double get_real(unsigned rules) const;
  [[nodiscard]] std::uint64_t get_count(std::uint64_t most) const;
  [[nodiscard]] std::string get_text(unsigned rules) const;
  [[nodiscard]] std::size_t get_choice(const std::vector<std::string>& names) const;

  template <class Value>
  Json put(Value& value) const {
    if constexpr (requires(Fields io) { value.fields(io); }) {
      Fields io(all_);
      value.fields(io);
      return std::move(io.written_);
    } else if constexpr (kIsOptional<Value>) {
      return value ? put(*value) : Json();
    } else if constexpr (std::is_enum_v<Value>) {
      return names_of(value)[static_cast<std::size_t>(value)];
    } else if constexpr (std::is_same_v<Value, double>) {
      return put_real(value);
    } else {
      return value;
    }
  }
  template <class Item>
  Json put(std::vector<Item>& items) const {
    Json list = Json::array();
    for (Item& item : items) list.push_back(put(item));
    return list;
  }
  template <class Item>
  Json put(std::map<std::string, Item>& items) const {
    Json object = Json::object();
    for (auto& [key, item] : items) object[key] = put(item);
    return object;
  }
  template <class... Kinds>
  Json put(std::variant<Kinds...>& one) const {
    return Json::array({one.index(), std::visit([&](auto& kind) { return put(kind); }, one)});
  }

  template <class Value>
  void get(Value& value, unsigned rules) {
    if constexpr (requires { value.fields(*this); }) {
      expect(source_->is_object(), "an object");
      value.fields(*this);
    } else if constexpr (kIsOptional<Value>) {
      // Clang takes a nested struct with member initializers for one that emplace() cannot make.
      get(value.emplace(typename Value::value_type()), rules);
    } else if constexpr (std::is_enum_v<Value>) {
      value = static_cast<Value>(get_choice(names_of(value)));
    } else if constexpr (std::is_same_v<Value, double>) {
      value = get_real(rules);
    } else if constexpr (std::is_same_v<Value, bool>) {
      expect(source_->is_boolean(), "true or false");
      value = *source_;
    } else if constexpr (std::is_integral_v<Value>) {
      value = static_cast<Value>(get_count(std::numeric_limits<Value>::max()));
    } else {
      value = get_text(rules);
    }
  }
  template <class Item>
  void get(std::vector<Item>& items, unsigned rules) {
    expect(source_->is_array(), "a list");
    items.resize(source_->size());
    for (std::size_t i = 0; i < items.size(); ++i) {
      Fields((*source_)[i], fmt::format("{}[{}]", path_, i)).get(items[i], rules);
    }
  }
  template <class Item>
  void get(std::map<std::string, Item>& items, unsigned rules) {
    expect(source_->is_object(), "an object");
    for (const auto& item : source_->items()) (*this)(item.key().c_str(), items[item.key()], rules);
  }
  template <class... Kinds>
  void get(std::variant<Kinds...>& one, unsigned rules) {
    expect(source_->is_array() && source_->size() == 2, "a kind and a value");
    std::size_t index = 0;
    Fields value(source_->back(), path_);
    ((source_->front() == index++ ? value.get(one.template emplace<Kinds>(), rules) : void()), ...);
  }

  const Json* source_ = nullptr;  // null when writing
  std::string path_;
  bool all_ = false;
  Json written_ = Json::object();
};

}  // namespace bqbench
