#pragma once

// What `tune` prints.

#include "sim/output/answer.hpp"
#include "sim/studies/tune/tuning.hpp"
#include "traces/summary.hpp"

namespace ballast {

struct Searched {
  /// The combinations, of which `policies` has one for each different run.
  std::size_t cases = 0;
  std::span<const Policy> policies;
  /// Why a default list is short.
  std::vector<std::string> notes;
};

/// The best policy, those near it, and every case that is known as a flat row under `tried`.
[[nodiscard]] Answer describe_tuning(Scenario scenario, const TraceSummary& trace, const Tuning& tuning,
                                     const Searched& searched);

}  // namespace ballast
