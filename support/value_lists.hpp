#pragma once

// Lists and ranges of values for one key. Each value comes back as a setting of its own.

#include <vector>

#include "support/yaml_settings.hpp"

namespace ballast {

inline constexpr std::size_t most_listed_values = 100'000;

/// A value, a list, or a range: `{from: 8, to: 64, factor: 2}`, `{from: 0.1, to: 0.5, step: 0.1}`, or as
/// text.
[[nodiscard]] std::vector<Setting> values_in(const YamlValue& entry);

/// Values between commas, where `1..4`, `0.1..0.5:0.1` and `8..64:x2` are ranges.
[[nodiscard]] std::vector<Setting> values_in(const Setting& flag);

/// One value from each list. As `index` counts up, the last list changes fastest.
[[nodiscard]] std::vector<Setting> combination(const std::vector<std::vector<Setting>>& lists,
                                               std::size_t index);

}  // namespace ballast
