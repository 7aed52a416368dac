#pragma once

// What `tune` prints.

#include "sim/output/answer.hpp"
#include "sim/studies/tune/tuning.hpp"
#include "traces/summary.hpp"

namespace ballast {

/// The best policy, those near it, and every case that is known as a flat row under `tried`.
[[nodiscard]] Answer describe_tuning(Scenario scenario, const TraceSummary& trace, const Tuning& tuning,
                                     std::size_t cases);

}  // namespace ballast
