#pragma once

// What a balancer is told, and what moves after it has answered.

#include "balance/hypergraph.hpp"
#include "replay/placement/holdings.hpp"
#include "replay/steps/stage.hpp"

namespace ballast {

/// What a balancer can know of the coming step: its cells and agents, and the work that they did in the last.
[[nodiscard]] LoadTable expected_loads(const Header& header, const Step& before, const Step& now);

/// The links that carried anything in the last step, between cells that are still there.
[[nodiscard]] std::vector<Hypergraph::Link> expected_links(const Step& before, const Step& now);

/// For each cell, the rank that holds most of its agents.
[[nodiscard]] Placement main_holders(const Step& step, const Holdings& holdings);

/// What must move for each cell to lie whole on its rank of a placement. Lists have an entry for each rank.
struct MigrationPlan {
  std::vector<Message> messages;
  /// The CellTransfers by which a rank tells all others what it sends.
  std::vector<double> announced_moves;
  std::vector<double> agents_out;
  std::vector<double> agents_in;
  std::vector<double> bytes_out;
  std::vector<double> bytes_in;
  std::vector<double> bytes_before;
};
[[nodiscard]] MigrationPlan plan_migration(const Holdings& holdings, const Placement& placement,
                                           std::size_t ranks);

/// The same for placements that have a rank for each agent row.
[[nodiscard]] MigrationPlan plan_agent_migration(const Step& step, const Placement& current,
                                                 const Placement& placement, std::size_t ranks);

/// Appends packing, one message for each pair of ranks, and unpacking, and books what moved. Each side
/// spends `object_flops` more on each agent.
void append_migration(MigrationPlan plan, double object_flops, std::vector<Stage>& stages,
                      std::span<RankRecord> records);

/// Where a moved cell is found by asking its first rank: who has to deal with whom after a rebalance.
[[nodiscard]] std::vector<Message> lookups_via_home(const Step& step, const Placement& home,
                                                    const Placement& before, const Placement& now);

}  // namespace ballast
