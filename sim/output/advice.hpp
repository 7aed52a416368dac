#pragma once

// The sentence that says whether to balance.

#include <string>

#include "replay/predict.hpp"

namespace ballast {

/// One sentence: whether to balance, and the likeliest way to do better.
[[nodiscard]] std::string advise(const Prediction& prediction, const Policy& policy);

}  // namespace ballast
