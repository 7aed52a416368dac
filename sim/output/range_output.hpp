#pragma once

// A prediction's range in JSON and in words.

#include "replay/range/uncertainty.hpp"
#include "support/json.hpp"

namespace ballast {

[[nodiscard]] Json uncertainty_to_json(const Uncertainty& uncertainty);
/// As in "12.0% to 15.5%".
[[nodiscard]] std::string show_gains(const Range& gain);
/// A line with the makespans' ranges and their sources.
[[nodiscard]] std::string describe_uncertainty(const Uncertainty& uncertainty);
/// The verdict on a range that holds zero, without its full stop.
[[nodiscard]] std::string too_close_to_call(const Uncertainty& uncertainty);

}  // namespace ballast
