#pragma once

// Dates and times of day, as logs write them.

#include <optional>
#include <string_view>

namespace ballast {

/// Reads 2000-01-31, 2000/01/31 or 31.01.2000, a time such as 13:05:30.5 with or without a zone, or both. The
/// seconds count from 1970, or from midnight. A date such as 01/02/2000 could be two days, and is none.
[[nodiscard]] std::optional<double> parse_date_s(std::string_view text);

}  // namespace ballast
