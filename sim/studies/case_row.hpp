#pragma once

// A run's figures as the columns of a table.

#include "replay/jobs/replay_pool.hpp"
#include "support/json.hpp"

namespace ballast {

/// A count as a JSON integer where it is one; sharing cells out by overlap can leave fractions.
[[nodiscard]] Json json_count(double count);
[[nodiscard]] Json run_to_json(const RunSummary& run);

[[nodiscard]] Json ranges_to_json(const Ranges& ranges);

/// A row of results.csv: the keys of `settings`, the figures, and `error`. A case that failed has no figures.
[[nodiscard]] Json case_row(Json settings, const Figures& baseline, const Figures& balanced,
                            const Ranges& ranges = {});

/// The policy's keys, with the trace's cell size where it has no grid size.
[[nodiscard]] Json policy_columns(Policy policy, double cell_size);

}  // namespace ballast
