#include "support/value_lists.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "support/choice.hpp"
#include "support/numbers.hpp"

namespace ballast {
namespace {

/// A range's parts as they were typed, by the names from, to, step and factor.
using RangeParts = std::map<std::string, std::string>;

void append(const Setting& value, std::vector<Setting>& values) {
  if (values.size() == most_listed_values) {
    throw InputError(value.source,
                     fmt::format("{} has more than the limit of {} values", value.key, most_listed_values),
                     "use a larger step, or fewer values");
  }
  values.push_back(value);
}

void append_range(const Setting& owner, const RangeParts& parts, std::vector<Setting>& values) {
  const auto refuse = [&](const char* cause) {
    throw InputError(owner.source, fmt::format("the range of {} {}", owner.key, cause),
                     "write it as 0.1..0.5:0.1 or 8..64:x2, or in YAML as {from: 8, to: 64, factor: 2}");
  };
  const auto number = [&](const char* part, double least) {
    return parts.contains(part) ? read_number(fmt::format("'{}' in the range of {}", part, owner.key),
                                              parts.at(part), {least}, owner.source)
                                : 1;
  };
  if (!parts.contains("from") || !parts.contains("to")) refuse("needs both ends");
  const bool multiplies = parts.contains("factor");
  if (multiplies && parts.contains("step")) refuse("has both a step and a factor");
  const double from = number("from", multiplies ? 1e-30 : 0);
  const double to = number("to", 0);
  const double stride = multiplies ? number("factor", 1.001) : number("step", 1e-30);
  if (to < from) refuse("ends before it starts");
  if (parts.size() == 2 && (from != std::floor(from) || to != std::floor(to))) refuse("needs a step");

  for (std::size_t i = 0;; ++i) {
    const auto turn = static_cast<double>(i);
    const double value = multiplies ? from * std::pow(stride, turn) : from + turn * stride;
    if (value > to * (1 + 1e-12)) return;
    // Twelve digits make 0.1 + 2 x 0.1 the 0.3 that was meant.
    append({owner.key, fmt::format("{:.12g}", value), owner.source}, values);
  }
}

void append_text(const Setting& text, std::vector<Setting>& values) {
  const std::size_t dots = text.value.find("..");
  const bool is_range = dots != std::string::npos && dots > 0 &&
                        text.value.find_first_not_of("0123456789.eE+-%:xX ") == std::string::npos;
  if (!is_range) return append(text, values);

  const std::size_t colon = text.value.find(':', dots);
  RangeParts parts{{"from", text.value.substr(0, dots)},
                   {"to", text.value.substr(dots + 2, colon - dots - 2)}};
  if (colon != std::string::npos) {
    const std::string_view stride = trim(std::string_view(text.value).substr(colon + 1));
    const bool multiplies = stride.find_first_of("xX") == 0;
    parts[multiplies ? "factor" : "step"] = stride.substr(multiplies ? 1 : 0);
  }
  append_range(text, parts, values);
}

void append_item(const YamlValue& item, std::vector<Setting>& values) {
  if (item.kind != YamlValue::Kind::map) return append_text(item.single(), values);
  constexpr std::array<Choice<bool>, 4> part_names{{{"from"}, {"to"}, {"step"}, {"factor"}}};
  RangeParts parts;
  for (const YamlValue& part : item.items)
    parts.emplace(choose(part_names, "part of a range", part.setting.key, part.setting.source).name,
                  part.single().value);
  append_range(item.setting, parts, values);
}

}  // namespace

std::vector<Setting> values_in(const YamlValue& entry) {
  std::vector<Setting> values;
  if (entry.kind == YamlValue::Kind::list) {
    for (const YamlValue& item : entry.items) append_item(item, values);
  } else if (entry.kind != YamlValue::Kind::nothing) {
    append_item(entry, values);
  }
  if (values.empty()) {
    throw InputError(entry.setting.source, fmt::format("{} has no value", entry.setting.key),
                     "give it a value, a list or a range, or remove the line");
  }
  return values;
}

std::vector<Setting> values_in(const Setting& flag) {
  std::vector<Setting> values;
  for (const std::string_view part : split(flag.value, ','))
    append_text({flag.key, std::string(trim(part)), flag.source}, values);
  return values;
}

std::vector<Setting> combination(const std::vector<std::vector<Setting>>& lists, std::size_t index) {
  std::vector<Setting> values(lists.size());
  for (std::size_t list = lists.size(); list-- > 0; index /= lists[list].size())
    values[list] = lists[list][index % lists[list].size()];
  return values;
}

}  // namespace ballast
