#include <algorithm>
#include <numeric>
#include <queue>
#include <utility>

#include "balance/central/rank_times.hpp"
#include "balance/central/strategies.hpp"

namespace ballast {
namespace {

constexpr int most_rounds = 2000;

using Neighbours = std::vector<std::set<Rank>>;

/// Ranks whose cells exchange messages. Where that leaves groups apart, each is joined to the rank before it.
Neighbours neighbours_of(const Workload& load, std::size_t ranks) {
  Neighbours neighbours(ranks);
  const auto join = [&](Rank one, Rank other) {
    if (one == other) return;
    neighbours[one].insert(other);
    neighbours[other].insert(one);
  };
  for (std::size_t cell = 0; cell < load.size(); ++cell) {
    for (const Traffic::Tie& tie : load.traffic[cell]) join(load.current[cell], load.current[tie.cell]);
  }
  std::vector<bool> seen(ranks);
  for (Rank first = 0; first < ranks; ++first) {
    if (seen[first]) continue;
    seen[first] = true;
    for (std::vector<Rank> open{first}; !open.empty();) {
      const Rank rank = open.back();
      open.pop_back();
      for (const Rank other : neighbours[rank]) {
        if (!seen[other]) open.push_back(other);
        seen[other] = true;
      }
    }
    if (first > 0) join(first - 1, first);
  }
  return neighbours;
}

/// First-order diffusion, until the slowest rank is within half of the tolerance; whole cells take the rest.
class Flows {
 public:
  Flows(const Workload& load, const BalancerOptions& options)
      : speeds_(options.speeds_flops_per_s),
        neighbours_(neighbours_of(load, speeds_.size())),
        height_s_(speeds_.size()) {
    std::vector<double> busy_s(speeds_.size());
    for (std::size_t cell = 0; cell < load.size(); ++cell)
      busy_s[load.current[cell]] += load.work_flops[cell] / speeds_[load.current[cell]];
    const double bound_s = (1 + options.tolerance_fraction / 2) * load.even_s(speeds_);
    for (int round = 0; round < most_rounds && std::ranges::max(busy_s) > bound_s; ++round) {
      const std::vector<double> before_s = busy_s;
      for (Rank rank = 0; rank < speeds_.size(); ++rank) {
        height_s_[rank] += before_s[rank];
        for (const Rank other : neighbours_[rank])
          busy_s[rank] -= conductance(rank, other) * (before_s[rank] - before_s[other]) / speeds_[rank];
      }
    }
  }

  [[nodiscard]] const std::set<Rank>& neighbours(Rank rank) const { return neighbours_[rank]; }
  /// All that flowed, over all rounds. It is negative if it went the other way.
  [[nodiscard]] double flops(Rank from, Rank to) const {
    return conductance(from, to) * (height_s_[from] - height_s_[to]);
  }

  /// Work only flows downhill, so in this order a rank has got all that it must pass on.
  [[nodiscard]] std::vector<Rank> downhill() const {
    std::vector<Rank> order(speeds_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater{}, [&](Rank rank) { return height_s_[rank]; });
    return order;
  }

 private:
  [[nodiscard]] double conductance(Rank one, Rank other) const {
    return std::min(speeds_[one], speeds_[other]) /
           static_cast<double>(1 + std::max(neighbours_[one].size(), neighbours_[other].size()));
  }

  std::span<const double> speeds_;
  Neighbours neighbours_;
  /// A rank's times, summed over the rounds.
  std::vector<double> height_s_;
};

/// Moves about `flops` of work over the border, the cells that are most tied to `to` first. Returns what
/// moved.
double hand_over(const Workload& load, Rank from, Rank to, double flops, Placement& placement,
                 std::vector<std::vector<std::uint32_t>>& cells_of_rank) {
  std::priority_queue<std::pair<double, std::uint32_t>> border;
  const auto consider = [&](std::uint32_t cell) {
    if (placement[cell] != from) return;
    double pull_bytes = 0;
    double all_bytes = 0;
    for (const Traffic::Tie& tie : load.traffic[cell]) {
      all_bytes += 1 + tie.bytes;
      if (placement[tie.cell] == to) pull_bytes += 1 + tie.bytes;
    }
    border.emplace(all_bytes > 0 ? pull_bytes / all_bytes : 0, cell);
  };
  std::ranges::for_each(cells_of_rank[from], consider);

  double moved_flops = 0;
  bool border_is_too_heavy = false;
  while (!border.empty() && moved_flops < flops) {
    const auto [pull, cell] = border.top();
    border.pop();
    if (pull == 0 && border_is_too_heavy) break;
    if (placement[cell] != from) continue;
    if (moved_flops + load.work_flops[cell] / 2 > flops) {
      border_is_too_heavy = true;
      continue;
    }
    placement[cell] = to;
    cells_of_rank[to].push_back(cell);
    moved_flops += load.work_flops[cell];
    for (const Traffic::Tie& tie : load.traffic[cell]) consider(tie.cell);
  }
  return moved_flops;
}

/// A heavy cell can get stuck on its way, on a rank that then takes longer than any did before. Such a rank
/// gives back what it got; and if the slowest rank is no quicker for all the moves, none is made.
Placement without_pile_ups(const Workload& load, std::span<const double> speeds, Placement placement) {
  const auto slowest_s = [&](const RankTimes& times) {
    double most_s = 0;
    for (Rank rank = 0; rank < speeds.size(); ++rank) most_s = std::max(most_s, times.busy_s(rank));
    return most_s;
  };
  const double before_s = slowest_s(RankTimes(speeds, load, load.current));
  RankTimes times(speeds, load, placement);
  for (bool gave_back = true; std::exchange(gave_back, false);) {
    for (std::size_t cell = 0; cell < load.size(); ++cell) {
      if (placement[cell] == load.current[cell] || times.busy_s(placement[cell]) <= before_s) continue;
      times.add_flops(std::exchange(placement[cell], load.current[cell]), -load.work_flops[cell]);
      times.add_flops(placement[cell], load.work_flops[cell]);
      gave_back = true;
    }
  }
  return slowest_s(times) < before_s * (1 - 1e-9) ? placement : load.current;
}

}  // namespace

Placement diffuse(const Workload& load, const BalancerOptions& options) {
  const Flows flows(load, options);
  Placement placement = load.current;
  std::vector<std::vector<std::uint32_t>> cells_of_rank(options.speeds_flops_per_s.size());
  for (std::uint32_t cell = 0; cell < load.size(); ++cell) cells_of_rank[placement[cell]].push_back(cell);

  // Cells are whole, so a rank gets more or less than was meant for it, and passes the difference on.
  std::vector<double> owed_flops(cells_of_rank.size());
  for (const Rank from : flows.downhill()) {
    for (const Rank to : flows.neighbours(from)) {
      const double planned_flops = flows.flops(from, to);
      if (planned_flops <= 0) continue;
      const double moved_flops =
          hand_over(load, from, to, planned_flops + owed_flops[from], placement, cells_of_rank);
      owed_flops[from] += planned_flops - moved_flops;
      owed_flops[to] += moved_flops - planned_flops;
    }
  }
  return without_pile_ups(load, options.speeds_flops_per_s, std::move(placement));
}

}  // namespace ballast
