#pragma once

// A step before it is timed.

#include "replay/placement/domain_view.hpp"
#include "replay/steps/stage.hpp"

namespace ballast {

/// The stages of a step, and all of its records but the times.
struct PlannedStep {
  std::vector<Stage> stages;
  StepRecord record;
  std::vector<RankRecord> ranks;
  /// The most data that each rank holds: in its phases, or while agents migrate.
  std::vector<double> data_bytes;
  /// If they were asked for.
  std::vector<Tile> tiles;
  bool is_last = false;
};

}  // namespace ballast
