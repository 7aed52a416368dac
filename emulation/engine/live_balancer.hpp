#pragma once

#include "balance/balancer.hpp"
#include "balance/trigger.hpp"
#include "emulation/engine/census.hpp"

namespace ballast {

/// Rebalances a running simulation with the triggers and balancers that a replay uses.
class LiveBalancer {
 public:
  LiveBalancer(RankState& rank, std::vector<double> speeds_flops_per_s);

  /// A collective call at the start of `step`, with the census and this rank's boards of the step before.
  /// Notes in `record` what it did.
  void consider(std::size_t step, const Census& census, std::vector<BoardTotals> boards, StepRecord& record);

 private:
  void gather_cells();
  [[nodiscard]] Hypergraph own_hypergraph(std::span<const BoardTotals> boards) const;
  void note_size(const Hypergraph& graph, StepRecord& record) const;
  void migrate(const Placement& placement);

  RankState& rank_;
  BalancerOptions options_;
  std::unique_ptr<Trigger> trigger_;
  std::unique_ptr<Balancer> balancer_;
  std::size_t placed_at_step_ = 0;
};

}  // namespace ballast
