#include <numeric>
#include <optional>
#include <queue>

#include "balance/central/rank_times.hpp"
#include "balance/central/strategies.hpp"

namespace ballast {
namespace {

/// Overloaded ranks give cells away until they are within the tolerance. A cell moves once at most.
class Refinement {
 public:
  Refinement(const Workload& load, const BalancerOptions& options)
      : load_(load),
        speeds_(options.speeds_flops_per_s),
        bound_s_((1 + options.tolerance_fraction) * load.even_s(speeds_)),
        times_(speeds_, load, load.current),
        placement_(load.current),
        movable_(speeds_.size()) {
    for (std::uint32_t cell = 0; cell < load.size(); ++cell) {
      if (load.work_flops[cell] > 0 && overloaded(placement_[cell]))
        movable_[placement_[cell]].emplace(load.work_flops[cell], cell);
    }
  }

  /// The busiest rank always gives next, so that the room goes where it helps most.
  Placement give_heaviest() {
    std::priority_queue<std::pair<double, Rank>> donors;
    for (Rank rank = 0; rank < speeds_.size(); ++rank) donors.emplace(times_.busy_s(rank), rank);
    while (!donors.empty()) {
      const Rank donor = donors.top().second;
      donors.pop();
      if (overloaded(donor) && give_one(donor)) donors.emplace(times_.busy_s(donor), donor);
    }
    return placement_;
  }

  /// Moves cells in the order of the traffic that they add for each flop that they take away.
  void give_least_tied() {
    std::priority_queue<Move, std::vector<Move>, std::greater<>> moves;
    const auto consider = [&](std::uint32_t cell) {
      if (const std::optional<Move> move = best_move(cell)) moves.push(*move);
    };
    for (std::uint32_t cell = 0; cell < load_.size(); ++cell) consider(cell);
    while (!moves.empty()) {
      const Move planned = moves.top();
      moves.pop();
      const std::optional<Move> now = best_move(planned.cell);
      if (!now) continue;
      if (*now > planned) {
        moves.push(*now);
        continue;
      }
      move(now->cell, now->to);
      for (const Traffic::Tie& tie : load_.traffic[now->cell]) consider(tie.cell);
    }
  }

 private:
  struct Move {
    double bytes_per_flop;
    std::uint32_t cell;
    Rank to;
    bool operator>(const Move& other) const {
      return std::pair{bytes_per_flop, cell} > std::pair{other.bytes_per_flop, other.cell};
    }
  };

  [[nodiscard]] bool overloaded(Rank rank) const { return times_.busy_s(rank) > bound_s_ * (1 + 1e-12); }

  void move(std::uint32_t cell, Rank to) {
    const double flops = load_.work_flops[cell];
    movable_[placement_[cell]].erase({flops, cell});
    times_.add_flops(placement_[cell], -flops);
    times_.add_flops(to, flops);
    placement_[cell] = to;
  }

  /// The heaviest cell that the idlest rank has room for or, failing that, the lightest, if that helps.
  bool give_one(Rank donor) {
    const auto& cells = movable_[donor];
    if (cells.empty()) return false;
    Rank to = times_.first_done(cells.begin()->first);
    const double room_flops = (bound_s_ - times_.busy_s(to)) * speeds_[to] * (1 + 1e-12);
    auto cell = cells.upper_bound({room_flops, UINT32_MAX});
    if (cell != cells.begin()) --cell;
    if (times_.done_s(to, cell->first) >= times_.busy_s(donor)) return false;
    move(cell->second, to);
    return true;
  }

  [[nodiscard]] std::optional<Move> best_move(std::uint32_t cell) const {
    const double flops = load_.work_flops[cell];
    const Rank from = placement_[cell];
    if (flops <= 0 || from != load_.current[cell] || !overloaded(from)) return std::nullopt;
    std::map<Rank, double> partners = bytes_by_rank(load_.traffic[cell], placement_);
    const double home_bytes = partners[from];
    partners.try_emplace(times_.first_done(flops));
    std::optional<Move> best;
    for (const auto& [rank, bytes] : partners) {
      const Move move{(home_bytes - bytes) / flops, cell, rank};
      if (times_.done_s(rank, flops) <= bound_s_ && (!best || *best > move)) best = move;
    }
    return best;
  }

  const Workload& load_;
  std::span<const double> speeds_;
  double bound_s_;
  RankTimes times_;
  Placement placement_;
  std::vector<std::set<std::pair<double, std::uint32_t>>> movable_;
};

}  // namespace

Placement refine(const Workload& load, const BalancerOptions& options) {
  return Refinement(load, options).give_heaviest();
}

Placement refine_with_traffic(const Workload& load, const BalancerOptions& options) {
  Refinement refinement(load, options);
  refinement.give_least_tied();
  return refinement.give_heaviest();  // What is left fits nowhere within the tolerance.
}

}  // namespace ballast
