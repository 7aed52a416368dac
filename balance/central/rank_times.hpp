#pragma once

// The running totals by which central strategies choose a rank for a cell.

#include <limits>
#include <map>
#include <set>

#include "balance/central/central.hpp"

namespace ballast {

/// The rank of a cell that has none yet.
inline constexpr Rank unplaced = std::numeric_limits<Rank>::max();

/// How long each rank is busy, while a strategy moves cells about.
class RankTimes {
 public:
  /// All ranks start idle.
  explicit RankTimes(std::span<const double> speeds) : speeds_(speeds), busy_s_(speeds.size()) {
    for (Rank rank = 0; rank < speeds.size(); ++rank) by_speed_[speeds[rank]].emplace(0, rank);
  }

  RankTimes(std::span<const double> speeds, const Workload& load, const Placement& placement)
      : RankTimes(speeds) {
    std::vector<double> flops(speeds.size());
    for (std::size_t cell = 0; cell < load.size(); ++cell) flops[placement[cell]] += load.work_flops[cell];
    for (Rank rank = 0; rank < speeds.size(); ++rank) add_flops(rank, flops[rank]);
  }

  [[nodiscard]] double busy_s(Rank rank) const { return busy_s_[rank]; }
  [[nodiscard]] double done_s(Rank rank, double more_flops) const {
    return busy_s_[rank] + more_flops / speeds_[rank];
  }

  /// The rank that would be done first with this much more work.
  [[nodiscard]] Rank first_done(double more_flops) const {
    Rank best = unplaced;
    for (const auto& [speed, ranks] : by_speed_) {
      const Rank idlest = ranks.begin()->second;
      if (best == unplaced || done_s(idlest, more_flops) < done_s(best, more_flops)) best = idlest;
    }
    return best;
  }

  void add_flops(Rank rank, double flops) { add_seconds(rank, flops / speeds_[rank]); }

  void add_seconds(Rank rank, double seconds) {
    auto& ranks = by_speed_[speeds_[rank]];
    auto entry = ranks.extract({busy_s_[rank], rank});
    entry.value().first = busy_s_[rank] += seconds;
    ranks.insert(std::move(entry));
  }

 private:
  std::span<const double> speeds_;
  std::vector<double> busy_s_;
  std::map<double, std::set<std::pair<double, Rank>>> by_speed_;
};

/// A cell's traffic, summed by the rank at the other end. Cells that are still unplaced are left out.
[[nodiscard]] inline std::map<Rank, double> bytes_by_rank(std::span<const Traffic::Tie> ties,
                                                          const Placement& placement) {
  std::map<Rank, double> bytes;
  for (const Traffic::Tie& tie : ties) {
    if (placement[tie.cell] != unplaced) bytes[placement[tie.cell]] += tie.bytes;
  }
  return bytes;
}

}  // namespace ballast
