#pragma once

// How a caller follows a replay.

#include <functional>
#include <span>

#include "replay/steps/planned_step.hpp"

namespace ballast {

using StepSink = std::function<void(const StepRecord&, std::span<const RankRecord>)>;

/// For those who need more of a replay than its records. Each may be left empty.
struct RunWatch {
  std::function<void(const PlannedStep&)> planned;
  /// All stages in order, a step or a part of one at a time.
  std::function<void(std::span<const Stage>)> staged;
  /// For each rank, in the order of time.
  std::function<void(Rank, Activity, double seconds)> spent;
  std::function<void()> ended;
  /// Whether the pictured steps come with their tiles.
  bool wants_tiles = false;
};

}  // namespace ballast
