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

  /// What the rebalance took in the lap that was added last, as a mean over the ranks.
  [[nodiscard]] double rebalance_s() const { return lap_ ? mean_rebalance_s(lap_->times) : 0; }

 private:
  void close_step(const Lap& lap, std::span<const double> released_s);

  const StepSink& sink_;
  const RunWatch& watch_;
  std::deque<PlannedStep> open_;
  /// Of the oldest open step, and when it started.
  std::optional<Lap> lap_;
  double start_s_ = 0;
};

}  // namespace ballast
