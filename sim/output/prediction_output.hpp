#pragma once

// What `predict` and `emulate` print.

#include "replay/predict.hpp"
#include "sim/output/answer.hpp"

namespace ballast {

/// The baseline beside the balanced run, with the advice and all notes.
[[nodiscard]] Answer describe_prediction(const Scenario& scenario, const Prediction& prediction);

}  // namespace ballast
