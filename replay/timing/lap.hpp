#pragma once

// A run, cut at its barriers.

#include <algorithm>
#include <utility>

#include "replay/steps/stage.hpp"

namespace ballast {

/// When rank 0 has the whole load exchange, the network is empty and all ranks wait for it, so nothing that
/// came before can affect what follows. A lap runs from one such moment, its time 0, to the next. Its first
/// stage, the release, is the last of the step before: the load exchange's way down. Lists have an entry for
/// each rank.
struct Lap {
  struct Interval {
    Rank rank = 0;
    Activity activity = Activity::compute;
    double seconds = 0;
  };

  std::vector<double> released_s;
  /// From the release on.
  std::vector<TimeSplit> times;
  std::vector<double> end_s;
  /// When the last rank stopped working.
  double last_work_s = 0;
  /// Whether any exchange was dense enough to be folded.
  bool folded = false;
  /// If they were asked for: `times` piece by piece, and for each rank in the order of time.
  std::vector<Interval> intervals;

  [[nodiscard]] double duration_s() const { return std::ranges::max(end_s); }
};

/// Turns the steps of a run with a load exchange, in order, into the stages of its laps.
class LapCutter {
 public:
  [[nodiscard]] std::vector<Stage> lap_of(std::vector<Stage> step) {
    std::swap(step.back(), release_);
    release_.posted_stages_before = 0;
    std::rotate(step.begin(), step.end() - 1, step.end());
    return step;
  }
  /// It only releases the ranks from the last step.
  [[nodiscard]] std::vector<Stage> last_lap() const { return {release_}; }

 private:
  Stage release_{.kind = Stage::Kind::pause};
};

}  // namespace ballast
