#pragma once

// Figures for people to read. JSON and CSV keep full precision.

#include <string>

namespace ballast {

[[nodiscard]] std::string show_seconds(double seconds);
[[nodiscard]] std::string show_bytes(double bytes);
[[nodiscard]] std::string show_flops(double flops);
[[nodiscard]] std::string show_percent(double fraction);
/// Rounded, with commas between the thousands.
[[nodiscard]] std::string show_count(double count);

}  // namespace ballast
