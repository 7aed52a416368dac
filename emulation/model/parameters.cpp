#include "emulation/model/parameters.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.hpp"

namespace ballast {

double Parameters::number(const std::string& name, double fallback, const Bounds& bounds) {
  double value = fallback;
  for (const Setting& setting : settings_) {
    if (setting.key == name) value = read_number(name, setting.value, bounds, setting.source);
  }
  values_.emplace_back(name, value);
  return value;
}

std::size_t Parameters::count(const std::string& name, std::size_t fallback, double least, double most) {
  return static_cast<std::size_t>(number(name, static_cast<double>(fallback), {least, most, true}));
}

std::uint64_t Parameters::seed() {
  std::erase_if(values_, [](const auto& value) { return value.first == "seed"; });
  return count("seed", 1, 0, 1e15);
}

void Parameters::refuse_unknown(const std::string& model) const {
  std::vector<std::string> names;
  names.reserve(values_.size());
  for (const auto& [name, value] : values_) names.push_back(name);
  for (const Setting& setting : settings_) {
    if (std::ranges::find(names, setting.key) != names.end()) continue;
    throw InputError(setting.source, fmt::format("{} has no parameter {}", model, quote(setting.key)),
                     suggest(setting.key, names));
  }
}

}  // namespace ballast
