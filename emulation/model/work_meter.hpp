#pragma once

// Measures the CPU time of a model's work at little cost to it.

#include <chrono>

namespace ballast {

/// The CPU time of this thread. Under SMPI all ranks share it, so it is read only between MPI calls.
[[nodiscard]] double thread_cpu_s();

/// Times many short stretches of work in CPU seconds. Asking for CPU time costs as much as a small cell's
/// work, so short laps use the wall clock, and a lap long enough to hide a preemption is checked against it.
class WorkMeter {
 public:
  WorkMeter() { restart(); }

  void restart();
  /// The seconds since the last lap or restart.
  double lap_s();

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point lap_start_;
  Clock::time_point checked_at_;
  double checked_cpu_s_ = 0;
};

}  // namespace ballast
