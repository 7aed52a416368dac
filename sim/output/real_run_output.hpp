#pragma once

// What `validate TRACE` and `calibrate --from TRACE` print.

#include "sim/output/answer.hpp"
#include "sim/studies/real_run/fit.hpp"

namespace ballast {

/// Its JSON has a row for each step, in `steps`.
[[nodiscard]] Answer describe_check(const RecordedRun& run, const Scenario& scenario,
                                    const Prediction& predicted, const std::optional<Blame>& blame);
[[nodiscard]] Answer describe_fit(const RecordedRun& run, const FittedPlatform& fitted,
                                  const std::string& file);

}  // namespace ballast
