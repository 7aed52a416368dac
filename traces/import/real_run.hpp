#pragma once

// What a recording keeps of the run itself: its hosts, and its steps by the wall clock.

#include <filesystem>
#include <span>

#include "recorder/seat.h"
#include "traces/step.hpp"

namespace ballast {

struct Seating {
  /// There is one seat for each rank.
  explicit Seating(std::span<const ballast_seat> seats);

  /// Nothing for a simulated run.
  std::optional<RealRun> run;
  /// A replay fills one host after another, so the ranks are numbered anew in that order.
  std::vector<std::uint32_t> rank_by_host;
};

/// One rank's part in a step.
struct RankTimes {
  /// On a clock that all ranks share.
  double began_s = 0;
  double ended_s = 0;
  /// Outside MPI, by the wall clock and in processor time.
  double outside_s = 0;
  double work_s = 0;
};

/// A step lasts from when the last rank began it until the last has ended it.
[[nodiscard]] RealTimes real_times_of(std::span<const RankTimes> ranks);

/// Throws an InputError unless the files, whose ranks and run sizes these are, are one for each rank of one
/// run.
void check_one_run(std::span<const std::filesystem::path> files,
                   std::span<const std::pair<int, int>> rank_and_ranks);

}  // namespace ballast
