#pragma once

#include "replay/predict.hpp"
#include "sim/command.hpp"

namespace ballast {

[[nodiscard]] Json run_to_json(const RunSummary& run);

/// What it means that a replay did not partition in parallel.
[[nodiscard]] std::string serial_note(const Policy& policy);

/// The baseline beside the balanced run, with the advice and all notes.
[[nodiscard]] Answer describe_prediction(const Scenario& scenario, const Prediction& prediction);

}  // namespace ballast
