#pragma once

// Finds the loop over the steps from the calls that repeat.

#include "traces/import/calls/step_cuts.hpp"

namespace ballast {

/// For each rank, the positions of the calls that may end a step. All have as many.
using Anchors = std::vector<std::vector<std::size_t>>;

/// Every `period`-th anchor ends a step. Only calls within `regions`, one for each rank, are looked at.
[[nodiscard]] StepCuts cut_at(std::span<const RankCalls> ranks, std::span<const CallRange> regions,
                              const Anchors& anchors, std::size_t period);

/// The shortest loop that all ranks go through equally often, and that holds much of their work.
[[nodiscard]] std::optional<StepCuts> find_loop(const CallSurvey& survey, std::span<const CallRange> regions);

}  // namespace ballast
