// Named arguments from which a kernel builds itself. Every read checks presence and range.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "core/failure.hpp"

namespace rheokin {

class Settings {
 public:
  using Value = std::variant<double, std::string, std::vector<double>>;

  explicit Settings(std::map<std::string, Value> values) : values_(std::move(values)) {}

  [[nodiscard]] double number(const std::string& name, double least, double most) const {
    const double value = get<double>(name);
    if (value >= least && value <= most) return value;
    std::ostringstream message;
    message << name << " must be between " << least << " and " << most << ", got " << value;
    throw Failure(Failure::Kind::input, message.str());
  }

  [[nodiscard]] std::size_t count(const std::string& name, double least, double most) const {
    const double value = number(name, least, most);
    if (value != std::floor(value)) throw Failure(Failure::Kind::input, name + " must be a whole number");
    return static_cast<std::size_t>(value);
  }

  [[nodiscard]] bool flag(const std::string& name) const { return count(name, 0, 1) == 1; }
  [[nodiscard]] const std::string& text(const std::string& name) const { return get<std::string>(name); }
  [[nodiscard]] std::span<const double> numbers(const std::string& name) const {
    return get<std::vector<double>>(name);
  }

  // The place of a text among the names that it may have.
  [[nodiscard]] std::size_t choice(const std::string& name,
                                   std::initializer_list<std::string_view> names) const {
    const auto* found = std::find(names.begin(), names.end(), text(name));
    if (found == names.end()) throw Failure(Failure::Kind::input, name + " cannot be " + text(name));
    return found - names.begin();
  }

  // A copy in which these values are added or replaced.
  [[nodiscard]] Settings with(std::map<std::string, Value> changes) const {
    changes.insert(values_.begin(), values_.end());
    return Settings(std::move(changes));
  }

 private:
  template <class T>
  [[nodiscard]] const T& get(const std::string& name) const {
    const auto found = values_.find(name);
    const T* value = found == values_.end() ? nullptr : std::get_if<T>(&found->second);
    if (value == nullptr) throw Failure(Failure::Kind::input, name + " is missing or has the wrong type");
    return *value;
  }

  std::map<std::string, Value> values_;
};

}  // namespace rheokin
