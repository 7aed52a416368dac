#pragma once

// Which of the quickest cases stays so under other seeds.

#include "sim/studies/tune/tuning.hpp"

namespace ballast {

/// Fills in `recommended` and `best_over_seeds`.
void hold_to_other_seeds(Scenario scenario, Tuning& tuning, ReplayPool& pool);

}  // namespace ballast
