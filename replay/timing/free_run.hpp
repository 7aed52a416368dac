#pragma once

// A run with no load exchange, in which a quick rank goes on to the next step while others are still at the
// last.

#include "replay/timing/timeline.hpp"

namespace ballast {

/// Takes steps through a timeline. Once it is drained, a copy can carry on from the same times.
class FreeRun {
 public:
  FreeRun(Timeline& timeline, std::size_t ranks) : timeline_(&timeline), end_s_(ranks) {}

  /// A step may come in several parts.
  void feed(std::vector<Stage> stages, bool ends_step);
  void drain();
  /// The oldest step that all ranks have ended. Its ends count from the start of the run, and it has no
  /// release.
  [[nodiscard]] std::optional<Lap> take();

 private:
  void feed_lap(std::vector<Stage> stages, bool ends_step);
  void collect();
  void book(Rank rank, Activity activity, double seconds);
  /// Works out the further rounds of a row of stages that was simulated last.
  void repeat(std::span<const Stage> row, std::uint64_t rounds);

  Timeline* timeline_;
  /// The time of the run at the timeline's 0, unless that is drained.
  std::optional<double> origin_s_;
  /// For each lap in the timeline.
  std::deque<bool> ends_step_;
  /// When each rank ended the last lap that was collected, and what it did in that.
  std::vector<double> end_s_;
  std::vector<TimeSplit> last_times_;
  bool keeps_intervals_ = false;
  Lap step_;
  std::deque<Lap> finished_;
};

}  // namespace ballast
