#pragma once

// From the ranks' times to the records of a step.

#include <deque>

#include "replay/timing/lap.hpp"
#include "replay/timing/run_watch.hpp"

namespace ballast {

/// Joins laps into steps, and accounts for each second of each rank.
class StepLedger {
 public:
  StepLedger(const StepSink& sink, const RunWatch& watch) : sink_(sink), watch_(watch) {}

  /// Before the step's lap is added. Its stages are not needed.
  void open(PlannedStep step) { open_.push_back(std::move(step)); }
  /// It closes the step before its own. The last lap has no step of its own.
  void add(Lap lap);

  /// In place of laps: a step of a free run.
  void add_whole(const Lap& step);

 private:
  void close_step(const Lap& lap, std::span<const double> released_s);
  void book(Rank rank, Activity activity, double seconds);
  /// At the end of the run, the ranks that are early wait for the last.
  void hand_in();

  const StepSink& sink_;
  const RunWatch& watch_;
  std::deque<PlannedStep> open_;
  /// Of the oldest open step, and when it started.
  std::optional<Lap> lap_;
  double start_s_ = 0;
  std::vector<double> computed_s_;
};

}  // namespace ballast
