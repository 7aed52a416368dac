#include "support/quantities.hpp"

#include <set>

namespace ballast {
namespace {

std::optional<double> factor_of(std::string_view name, std::span<const Unit> units) {
  std::set<double> factors;
  for (const Unit& unit : units) {
    if (unit.name == name) return unit.value;
    if (canonical_name(unit.name) == canonical_name(name)) factors.insert(unit.value);
  }
  return factors.size() == 1 ? std::optional(*factors.begin()) : std::nullopt;
}

std::optional<double> parse_with_unit(std::string_view text, std::span<const Unit> units) {
  const std::size_t unit_start = text.find_last_of("0123456789") + 1;
  std::string figures(text.substr(0, unit_start));
  // A comma before other than three digits can only be a decimal one.
  if (const std::size_t comma = figures.find(','); comma != std::string::npos && figures.size() - comma != 4)
    figures[comma] = '.';
  const std::optional<double> number = parse_number(figures);
  const std::optional<double> factor = factor_of(trim(text.substr(unit_start)), units);
  return number && factor ? std::optional(*number * *factor) : std::nullopt;
}

}  // namespace

bool has_unit(std::string_view text, std::span<const Unit> units) {
  return parse_with_unit(text, units).has_value();
}

double read_quantity(const Setting& setting, std::span<const Unit> units, const Bounds& bounds) {
  std::optional<double> value = parse_number(setting.value);
  if (!value) value = parse_with_unit(setting.value, units);
  if (value && *value >= bounds.least && *value <= bounds.most) return *value;
  throw InputError(setting.source,
                   fmt::format("{} is {}, but must be from {:g} to {:g} {}", setting.key,
                               quote(setting.value), bounds.least, bounds.most, units[0].name),
                   "write a number with a decimal point, and one of the units " + join(names_in(units)));
}

}  // namespace ballast
