#include "replay/rebalance.hpp"

#include "balance/protocol.hpp"
#include "replay/traffic.hpp"

namespace ballast {

LoadTable expected_loads(const Step& before, const Step& now) {
  const Columns& columns = now.loads.columns();
  LoadTable all_before(columns, 1);
  for (std::size_t cell = 0; cell < before.cells.size(); ++cell) all_before.add(0, before.loads[cell]);

  const std::vector<std::uint32_t> earlier = match_cells(now.cells, before.cells);
  LoadTable expected(columns, now.cells.size());
  const auto add_agents = [&](std::size_t cell, std::span<const double> like, double agents) {
    if (like[Columns::agents] > 0) expected.add(cell, like, agents / like[Columns::agents]);
  };
  for (const Move& move : now.moves) add_agents(move.to, before.loads[move.from], move.agents);
  for (std::size_t cell = 0; cell < now.cells.size(); ++cell) {
    const double agents = now.loads[cell][Columns::agents];
    const std::span<const double> like = earlier[cell] == absent ? all_before[0] : before.loads[earlier[cell]];
    add_agents(cell, like, std::max(0.0, agents - expected[cell][Columns::agents]));
    if (earlier[cell] != absent && like[Columns::agents] == 0) expected.add(cell, like);  // Work without agents.
    expected[cell][Columns::agents] = agents;
    expected[cell][Columns::state_bytes] = now.loads[cell][Columns::state_bytes];
  }
  return expected;
}

Placement main_holders(const Step& step, const Holdings& holdings) {
  Placement placement;
  for (std::size_t cell = 0; cell < holdings.cells(); ++cell) {
    CellVote vote(step.cells[cell]);
    for (std::uint32_t share = holdings.first_share[cell]; share < holdings.first_share[cell + 1]; ++share) {
      vote.count(holdings.rank[share], holdings.loads[share][Columns::agents]);
    }
    placement.push_back(vote.winner());
  }
  return placement;
}

MigrationPlan plan_migration(const Holdings& holdings, const Placement& placement, std::size_t ranks) {
  const std::vector<double> zeros(ranks);
  MigrationPlan plan{{}, zeros, zeros, zeros, zeros, zeros};
  for (std::size_t cell = 0; cell < holdings.cells(); ++cell) {
    const Rank to = placement[cell];
    for (std::uint32_t share = holdings.first_share[cell]; share < holdings.first_share[cell + 1]; ++share) {
      const Rank from = holdings.rank[share];
      const std::span<const double> load = holdings.loads[share];
      plan.bytes_before[from] += load[Columns::state_bytes];
      if (from == to) continue;
      plan.messages.push_back({from, to, load[Columns::state_bytes]});
      plan.shares_out[from] += 1;
      plan.agents_out[from] += load[Columns::agents];
      plan.bytes_out[from] += load[Columns::state_bytes];
      plan.bytes_in[to] += load[Columns::state_bytes];
    }
  }
  plan.messages = pack_by_pair(std::move(plan.messages));
  return plan;
}

void append_migration(MigrationPlan plan, std::vector<Stage>& stages, std::span<RankRecord> records) {
  Stage packing{.activity = Activity::migration};
  Stage unpacking = packing;
  for (Rank rank = 0; rank < records.size(); ++rank) {
    packing.flops.push_back(packing_flops(plan.bytes_out[rank], plan.bytes_before[rank]));
    unpacking.flops.push_back(packing_flops(plan.bytes_in[rank], plan.bytes_before[rank] - plan.bytes_out[rank] + plan.bytes_in[rank]));
    records[rank].migrated_agents += plan.agents_out[rank];
    records[rank].migrated_bytes += plan.bytes_out[rank];
  }
  stages.push_back(std::move(packing));
  append_exchange(std::move(plan.messages), Activity::migration, stages.size() - 1, stages);
  stages.push_back(std::move(unpacking));
}

PartitionNetwork partition_network(const NetworkSettings& settings, std::size_t ranks_per_host, const Route& far, const Route& near) {
  constexpr double small_bytes = 32;
  constexpr double bulk_bytes = 4096;
  const auto hop_s = [&](const Route& route) {
    return route.latency_s * settings.latency_factor.at(small_bytes) + settings.send_overhead_s.at(small_bytes) +
           settings.receive_overhead_s.at(small_bytes);
  };
  const auto byte_s = [&](const Route& route) { return 1 / (route.bytes_per_s * settings.bandwidth_factor.at(bulk_bytes)); };
  return {ranks_per_host, hop_s(far), hop_s(near), byte_s(far), byte_s(near)};
}

}  // namespace ballast
