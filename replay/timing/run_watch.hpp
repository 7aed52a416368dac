#pragma once

// How a caller follows a replay.

#include <functional>

#include "replay/steps/step_planner.hpp"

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

}  // namespace ballast
