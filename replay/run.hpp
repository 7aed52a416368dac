#pragma once

// One replay, from its first step to its last.

#include <functional>

#include "balance/geometric.hpp"
#include "balance/run_log.hpp"
#include "balance/trigger.hpp"
#include "replay/scenario.hpp"
#include "replay/timing/run_watch.hpp"
#include "support/shared_cache.hpp"

namespace ballast {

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
  /// The shape of the first cuts.
  Block blocks{};
  /// Those that never have an agent or any work.
  std::size_t unused_ranks = 0;
  /// Where the cells are a recorded program's ranks, how many there are.
  std::size_t tasks = 0;
  /// The time that rests on fits: the slowest rank's, summed over the rebalances.
  double partitioning_s = 0;
  double packing_s = 0;
  /// Then the replay was made again in another way.
  bool simgrid_has_failed = false;
};

/// Replays the scenario, and gives each finished step to `sink`. `partitions` holds the partitioners'
/// answers. It starts SimGrid, so it must run in a child process.
ReplayFacts replay(const Scenario& scenario, const Allowance& allowance, SharedCache& partitions,
                   const StepSink& sink, const RunWatch& watch);

}  // namespace ballast
