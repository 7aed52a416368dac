#pragma once

// The search over all clusters, and the choice among what it finds.

#include "sim/studies/kept_replays.hpp"
#include "sim/studies/plan/sizing.hpp"

namespace ballast {

struct Pick {
  const Sizing* sizing = nullptr;
  const Offer* offer = nullptr;

  explicit operator bool() const { return offer != nullptr; }
  /// Where no cluster has a price, the one with fewer cores counts as cheaper.
  [[nodiscard]] double expense() const {
    return offer->cost ? offer->cost->total() : static_cast<double>(offer->cores);
  }
  [[nodiscard]] const Offer& run(bool balanced) const {
    return sizing->offers().at(offer->nodes)[balanced ? 1 : 0];
  }
};

/// Of those that meet the goal, the cheapest or, with no deadline, the quickest. A tie goes to not balancing.
[[nodiscard]] Pick best_for(std::span<const Sizing> sizings, const Goal& goal, bool may_balance = true);

/// A baseline whose domain is cut into other blocks than its engine would choose.
struct Recut {
  const Sizing* sizing = nullptr;
  std::vector<std::size_t> rank_grid;
  Offer offer;
};

class Planning {
 public:
  /// `flops` is work that no placement can save.
  Planning(Scenario scenario, const Header& header, double flops, const Goal& goal,
           std::vector<Sizing> sizings);

  /// If it is interrupted, what it has found stands.
  void search(std::size_t cores, KeptReplays* kept);

  [[nodiscard]] const Goal& goal() const { return goal_; }
  [[nodiscard]] std::span<const Sizing> sizings() const { return sizings_; }
  [[nodiscard]] std::size_t replays() const { return replays_; }

  [[nodiscard]] Pick best() const { return best_for(sizings_, goal_); }
  /// What the recommendation must meet: the deadline at the slow end of its range or, with none, a time that
  /// cannot be told from the best one's.
  [[nodiscard]] Goal standard() const;
  [[nodiscard]] Pick recommended() const { return best_for(sizings_, standard()); }
  /// The smallest that was found on this cluster to meet the goal's deadline.
  [[nodiscard]] const Recut* smallest_recut(const Sizing& sizing, const Goal& goal) const;

 private:
  void advance_to(const Goal& aim, ReplayPool& pool);
  /// Tries whether a pick owes its lead over the baseline only to how the domain is first cut.
  void recut(const Pick& pick, const Goal& aim, ReplayPool& pool);
  [[nodiscard]] double done_fraction() const;

  Scenario scenario_;
  const Header& header_;
  double flops_;
  Goal goal_;
  std::vector<Sizing> sizings_;
  std::vector<Recut> recuts_;
  std::size_t replays_ = 0;
};

}  // namespace ballast
