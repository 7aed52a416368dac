#pragma once

// What `predict` and `emulate` print.

#include "replay/predict.hpp"
#include "sim/output/answer.hpp"
#include "sim/studies/remedy.hpp"

namespace ballast {

/// The baseline beside the balanced run, with the advice and all notes. `filtered` is the same with
/// messages filtered by range.
[[nodiscard]] Answer describe_prediction(const Scenario& scenario, const Prediction& prediction,
                                         const std::optional<Prediction>& filtered = std::nullopt,
                                         const std::optional<TriedRemedy>& remedy = std::nullopt);

}  // namespace ballast
