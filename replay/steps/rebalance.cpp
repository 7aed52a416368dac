#include "replay/steps/rebalance.hpp"

#include <numeric>
#include <set>

#include "balance/partition_cost.hpp"
#include "balance/protocol.hpp"
#include "replay/steps/traffic.hpp"

namespace ballast {

namespace {

/// Each agent brings what it, or its parent, did in the last step, as in a live run.
LoadTable loads_brought_by_agents(const Header& header, const Step& before, const Step& now) {
  std::vector<std::uint32_t> rows(before.agents.size());
  std::iota(rows.begin(), rows.end(), 0);
  LoadTable of_agent = loads_by_group(before, rows, rows.size());
  for (std::size_t phase = 0; header.effort_per_look && phase < header.phases.size(); ++phase) {
    for (const std::uint32_t row : rows)
      of_agent[row][Columns::flops(phase)] = before.agents.effort[phase][row];
  }
  LoadTable brought(now.loads.columns(), now.cells.size());
  for (std::size_t row = 0; row < now.agents.size(); ++row) {
    if (now.agents.origin[row] < rows.size())
      brought.add(now.agents.cell[row], of_agent[now.agents.origin[row]]);
  }
  return brought;
}

/// A cell's agents are taken to be like those that it had, or, in a new cell, like the average agent.
LoadTable loads_like_before(const Step& before, const Step& now) {
  LoadTable all_before(now.loads.columns(), 1);
  for (std::size_t cell = 0; cell < before.cells.size(); ++cell) all_before.add(0, before.loads[cell]);
  const std::vector<std::uint32_t> earlier = match_cells(now.cells, before.cells);
  LoadTable expected(now.loads.columns(), now.cells.size());
  for (std::size_t cell = 0; cell < now.cells.size(); ++cell) {
    const std::span<const double> like =
        earlier[cell] == absent ? all_before[0] : before.loads[earlier[cell]];
    if (like[Columns::agents] > 0) {
      expected.add(cell, like, now.loads[cell][Columns::agents] / like[Columns::agents]);
    } else if (earlier[cell] != absent) {
      expected.add(cell, like);
    }
  }
  return expected;
}

MigrationPlan empty_plan(std::size_t ranks) {
  const std::vector<double> zeros(ranks);
  return {{}, zeros, zeros, zeros, zeros, zeros, zeros};
}

/// Books agents that stay as well as those that go.
void book(const Message& parcel, double agents, MigrationPlan& plan) {
  plan.bytes_before[parcel.from] += parcel.bytes;
  if (parcel.from == parcel.to) return;
  plan.messages.push_back(parcel);
  plan.agents_out[parcel.from] += agents;
  plan.agents_in[parcel.to] += agents;
  plan.bytes_out[parcel.from] += parcel.bytes;
  plan.bytes_in[parcel.to] += parcel.bytes;
}

}  // namespace

LoadTable expected_loads(const Header& header, const Step& before, const Step& now) {
  LoadTable expected =
      now.agents.size() > 0 ? loads_brought_by_agents(header, before, now) : loads_like_before(before, now);
  for (std::size_t cell = 0; cell < now.cells.size(); ++cell)
    expected[cell][Columns::state_bytes] = now.loads[cell][Columns::state_bytes];
  return expected;
}

std::vector<Hypergraph::Link> expected_links(const Step& before, const Step& now) {
  const std::vector<std::uint32_t> later = match_cells(before.cells, now.cells);
  std::vector<Hypergraph::Link> links;
  for (const Link& link : before.links) {
    if (link.bytes > 0 && later[link.from] != absent && later[link.to] != absent)
      links.push_back({later[link.from], later[link.to], link.bytes});
  }
  return links;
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
  MigrationPlan plan = empty_plan(ranks);
  for (std::size_t cell = 0; cell < holdings.cells(); ++cell) {
    for (std::uint32_t share = holdings.first_share[cell]; share < holdings.first_share[cell + 1]; ++share) {
      const Rank from = holdings.rank[share];
      book({from, placement[cell], holdings.loads[share][Columns::state_bytes]},
           holdings.loads[share][Columns::agents], plan);
      if (from != placement[cell]) ++plan.announced_moves[from];
    }
  }
  plan.messages = pack_by_pair(std::move(plan.messages));
  return plan;
}

MigrationPlan plan_agent_migration(const Step& step, const Placement& current, const Placement& placement,
                                   std::size_t ranks) {
  MigrationPlan plan = empty_plan(ranks);
  std::set<std::pair<std::uint32_t, Rank>> changed_shares;
  for (std::size_t row = 0; row < current.size(); ++row) {
    const std::span<const double> load = step.loads[step.agents.cell[row]];
    book({current[row], placement[row], load[Columns::state_bytes] / load[Columns::agents]}, 1, plan);
    if (current[row] != placement[row]) changed_shares.emplace(step.agents.cell[row], current[row]);
  }
  std::set<std::tuple<std::uint32_t, Rank, Rank>> entries;
  for (std::size_t row = 0; row < current.size(); ++row) {
    const std::uint32_t cell = step.agents.cell[row];
    if (changed_shares.contains({cell, current[row]}) &&
        entries.emplace(cell, current[row], placement[row]).second)
      ++plan.announced_moves[current[row]];
  }
  plan.messages = pack_by_pair(std::move(plan.messages));
  return plan;
}

void append_migration(MigrationPlan plan, double object_flops, std::vector<Stage>& stages,
                      std::span<RankRecord> records) {
  Stage packing{.activity = Activity::migration};
  Stage unpacking = packing;
  for (Rank rank = 0; rank < records.size(); ++rank) {
    packing.flops.push_back(object_flops * plan.agents_out[rank] +
                            packing_flops(plan.bytes_out[rank], plan.bytes_before[rank]));
    unpacking.flops.push_back(
        object_flops * plan.agents_in[rank] +
        packing_flops(plan.bytes_in[rank],
                      plan.bytes_before[rank] - plan.bytes_out[rank] + plan.bytes_in[rank]));
    records[rank].migrated_agents += plan.agents_out[rank];
    records[rank].migrated_bytes += plan.bytes_out[rank];
  }
  stages.push_back(std::move(packing));
  append_exchange(std::move(plan.messages), Activity::migration, stages.size() - 1, stages);
  stages.push_back(std::move(unpacking));
}

std::vector<Message> lookups_via_home(const Step& step, const Placement& home, const Placement& before,
                                      const Placement& now) {
  std::vector<Message> pairs;
  for (std::size_t cell = 0; cell < now.size(); ++cell) {
    if (before[cell] != now[cell]) pairs.push_back({now[cell], home[cell]});
  }
  for (const Link& link : step.links) {
    if (before[link.from] != now[link.from] || before[link.to] != now[link.to])
      pairs.push_back({now[link.from], home[link.to]});
  }
  return pairs;
}

}  // namespace ballast
