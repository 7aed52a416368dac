#pragma once

#include "replay/replay_pool.hpp"
#include "support/json.hpp"

namespace ballast {

/// A row of results.csv: the keys of `settings`, the figures, and `error`. A case that failed has no figures.
[[nodiscard]] Json case_row(Json settings, const Figures& baseline, const Figures& balanced);

/// The policy's keys, with the trace's cell size where it has no grid size.
[[nodiscard]] Json policy_columns(Policy policy, double cell_size);

}  // namespace ballast
