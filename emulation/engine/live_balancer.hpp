#pragma once

// A rebalance in a live run: asks the trigger, builds the hypergraph and migrates the agents.

#include "balance/balancer.hpp"
#include "balance/trigger.hpp"
#include "emulation/engine/load_exchange.hpp"

namespace ballast {

/// What this rank's agents did on the boards in one step.
struct BoardUse {
  std::span<const BoardTotals> totals;
  std::span<const double> link_messages;
};

/// Rebalances a running simulation with the triggers and balancers that a replay uses.
class LiveBalancer {
 public:
  LiveBalancer(RankState& rank, const Job& job);

  /// A collective call at the start of `step`, with the load exchange and the boards of the step before.
  /// Notes in `record` what it did.
  void consider(std::size_t step, const LoadExchange& load_exchange, const BoardUse& boards,
                StepRecord& record);

 private:
  [[nodiscard]] Placement place(const Hypergraph& graph, std::size_t lifetime_steps,
                                const PartitionSize& whole);
  void rebalance_cells(std::size_t lifetime_steps, const BoardUse& boards, StepRecord& record);
  void rebalance_agents(std::size_t lifetime_steps, const LoadExchange& load_exchange);
  void gather_cells();
  [[nodiscard]] Hypergraph own_hypergraph(const BoardUse& own) const;
  [[nodiscard]] LoadTable own_loads() const;
  void note_size(const Hypergraph& graph, StepRecord& record) const;
  /// The portions are all of this rank's agents.
  void migrate(const std::vector<Portion>& portions);

  RankState& rank_;
  BalancerOptions options_;
  Sight sight_;
  std::unique_ptr<Trigger> trigger_;
  std::unique_ptr<Balancer> balancer_;
  std::size_t placed_at_step_ = 0;
};

}  // namespace ballast
