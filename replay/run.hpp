#pragma once

#include <functional>

#include "balance/run_log.hpp"
#include "balance/trigger.hpp"
#include "replay/scenario.hpp"
#include "replay/step_planner.hpp"
#include "support/shared_cache.hpp"

namespace ballast {

using StepSink = std::function<void(const StepRecord&, std::span<const RankRecord>)>;

/// For those who need more of a replay than its records. Each may be left empty.
struct RunWatch {
  std::function<void(const PlannedStep&)> planned;
  /// For each rank, in the order of time.
  std::function<void(Rank, Activity, double seconds)> spent;
  std::function<void()> ended;
  /// Whether the pictured steps come with their tiles.
  bool wants_tiles = false;
};

/// What a replay may spend.
struct Allowance {
  /// The result does not depend on them.
  std::size_t cores = 1;
  /// It is given up after the first step that ends later than its entry here. Its last rebalance is not
  /// counted, as that may yet pay.
  std::vector<double> latest_end_s;
};

/// What holds for a whole replay.
struct ReplayFacts {
  struct GivenUp {
    std::size_t step = 0;
    double end_s = 0;
  };

  /// Whether dense traffic had to be folded.
  bool folded = false;
  /// Any of these would have given the same run.
  ThresholdRange thresholds;
  std::optional<GivenUp> given_up;
};

/// Replays the scenario, and gives each finished step to `sink`. `partitions` holds the partitioners'
/// answers. It starts SimGrid, so it must run in a child process.
ReplayFacts replay(const Scenario& scenario, const Allowance& allowance, SharedCache& partitions,
                   const StepSink& sink, const RunWatch& watch);

}  // namespace ballast
