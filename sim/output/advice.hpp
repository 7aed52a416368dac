#pragma once

// The sentence that says whether to balance.

#include <string>

#include "sim/studies/remedy.hpp"

namespace ballast {

/// Whether to balance, and what is in the way. It suggests no change that was not replayed.
[[nodiscard]] std::string advise(const Prediction& prediction, const Scenario& scenario,
                                 const std::optional<TriedRemedy>& remedy = std::nullopt);

}  // namespace ballast
