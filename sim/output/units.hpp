#pragma once

// Figures for people to read. JSON and CSV keep full precision.

#include <string>
#include <vector>

#include "support/json.hpp"

namespace ballast {

[[nodiscard]] std::string show_seconds(double seconds);
[[nodiscard]] std::string show_bytes(double bytes);
[[nodiscard]] std::string show_flops(double flops);
[[nodiscard]] std::string show_percent(double fraction);
/// Rounded, with commas between the thousands.
[[nodiscard]] std::string show_count(double count);
[[nodiscard]] std::string show_energy(double joules);
[[nodiscard]] std::string show_money(double amount, const std::string& currency);
/// A setting or a message from a row.
[[nodiscard]] std::string show_value(const Json& value);

/// Lines with aligned columns: the first to the left, and the rest to the right.
[[nodiscard]] std::string show_table(const std::vector<std::vector<std::string>>& rows);
[[nodiscard]] std::string show_notes(const std::vector<std::string>& notes);

}  // namespace ballast
