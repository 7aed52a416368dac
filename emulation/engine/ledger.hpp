#pragma once

// Splits a live rank's time into compute, communication, idle, balancing and migration.

#include <utility>
#include <vector>

#include "balance/run_log.hpp"
#include "emulation/job.hpp"
#include "emulation/model/work_meter.hpp"

namespace ballast {

/// Accounts for every second of one rank, and makes its work take time where the host is simulated.
class Ledger {
 public:
  explicit Ledger(const Job& job);

  /// A collective call that starts the clock.
  void start();
  void open_step() { records_.emplace_back(); }
  [[nodiscard]] RankRecord& record() { return records_.back(); }
  [[nodiscard]] const std::vector<RankRecord>& records() const { return records_; }

  /// Books the time since the last entry. Of communication, the wait for a late sender is booked as idle.
  void book(Activity activity);
  /// The same after work, which takes as long as these flops if costs are counted.
  void book_work(Activity activity, double counted_flops);

  /// For a message's envelope, and from it.
  [[nodiscard]] double cause_s() const { return cause_s_; }
  void hear(double cause_s) { cause_s_ = std::max(cause_s_, cause_s); }

  /// Runs and books the engine's own handling of agents. It must make no MPI call. Counted costs include it.
  template <class Work>
  void upkeep(Work work) {
    const double start_s = recording_ ? thread_cpu_s() : 0;
    work();
    if (recording_) upkeep_s_ += thread_cpu_s() - start_s;
    book(Activity::compute);
  }
  /// The CPU time of the upkeep since the last call, for a recording.
  double take_upkeep_s() { return std::exchange(upkeep_s_, 0); }

 private:
  bool recording_;
  bool counted_;
  double reference_speed_flops_per_s_;
  double origin_s_ = 0;
  double booked_s_ = 0;
  double cause_s_ = 0;
  double upkeep_s_ = 0;
  std::vector<RankRecord> records_;
};

}  // namespace ballast
