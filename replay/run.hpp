#pragma once

#include <functional>

#include "balance/run_log.hpp"
#include "balance/trigger.hpp"
#include "replay/scenario.hpp"
#include "support/shared_cache.hpp"

namespace ballast {

using StepSink = std::function<void(const StepRecord&, std::span<const RankRecord>)>;

/// What holds for a whole replay.
struct ReplayFacts {
  /// Whether dense traffic had to be folded.
  bool folded = false;
  /// Any of these would have given the same run.
  ThresholdRange thresholds;
};

/// Replays the scenario, and gives each finished step to `sink`. `partitions` holds the partitioners'
/// answers. It starts SimGrid, so it must run in a child process.
ReplayFacts replay(const Scenario& scenario, SharedCache& partitions, const StepSink& sink);

}  // namespace ballast
