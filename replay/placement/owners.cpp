#include "replay/placement/owners.hpp"

#include <map>

#include "balance/protocol.hpp"
#include "traces/zones.hpp"

namespace ballast {
namespace {

Rank elect(const CellId& cell, const std::map<Rank, double>& agents_by_rank) {
  CellVote vote(cell);
  for (const auto& [rank, agents] : agents_by_rank) vote.count(rank, agents);
  return vote.winner();
}

template <class RankOf>
Holdings hold_rows(const Step& step, RankOf rank_of) {
  Placement ranks(step.agents.size());
  for (std::size_t row = 0; row < ranks.size(); ++row) ranks[row] = rank_of(row);
  return hold_agents(step, std::move(ranks));
}

}  // namespace

Owners::Owners(const Header& header, Ownership ownership, AgentRule rule, const GeometricBlocks& blocks,
               std::size_t ranks)
    : grid_(header.grid),
      blocks_(blocks),
      ranks_(ranks),
      by_agent_(ownership == Ownership::agent && header.follows_agents),
      keeps_regions_(rule == AgentRule::regions) {}

Holdings Owners::assign(const Step& step, const Placement& placement) {
  is_as_recorded_ = false;
  if (by_agent_) return hold_rows(step, [&](std::size_t row) { return placement[step.agents.cell[row]]; });
  dealing_ = false;
  for (std::size_t cell = 0; cell < placement.size(); ++cell) {
    still_in_blocks_ = still_in_blocks_ && placement[cell] == blocks_.rank_of(step.cells[cell]);
  }
  if (keeps_regions_ && !still_in_blocks_ && !placement.empty())
    regions_ = std::make_shared<Regions>(step.cells, placement);
  return hold_cells(step, placement);
}

Holdings Owners::assign_agents(const Step& step, Placement rank_of_agent) {
  is_as_recorded_ = false;
  return hold_agents(step, std::move(rank_of_agent));
}

Holdings Owners::cut(const Step& step, bool by_place) {
  const auto& places = step.agents.place;
  if (by_place && by_agent_ && !places.empty())
    return hold_rows(step, [&](std::size_t row) {
      return blocks_.rank_at(
          {places[row][0], places[row][1], grid_.middle_of(step.cells[step.agents.cell[row]])[2]});
    });
  Placement placement;
  for (const CellId& cell : step.cells) placement.push_back(blocks_.rank_of(cell));
  return assign(step, placement);
}

Holdings Owners::as_recorded(const Step& step) {
  is_as_recorded_ = true;
  return hold_as_recorded(step, by_agent_);
}

Holdings Owners::deal(const Step& step) {
  if (by_agent_)
    return hold_rows(step,
                     [&](std::size_t row) { return static_cast<Rank>(step.agents.origin[row] % ranks_); });
  dealing_ = true;
  return deal_agents(step, ranks_);
}

Holdings Owners::follow(const Step& before, const Holdings& held_before, const Step& now) const {
  if (is_as_recorded_) return hold_as_recorded(now, by_agent_);
  if (dealing_) return deal_agents(now, ranks_);
  if (!by_agent_) return hold_cells(now, follow_cells(before, held_before.rank, now));
  return hold_rows(now, [&](std::size_t row) {
    const std::uint32_t origin = now.agents.origin[row];
    return origin < held_before.rank_of_agent.size() ? held_before.rank_of_agent[origin]
                                                     : blocks_.rank_of(now.cells[now.agents.cell[row]]);
  });
}

Placement Owners::follow_cells(const Step& before, const Placement& placed_before, const Step& now) const {
  const std::vector<std::uint32_t> earlier = match_cells(now.cells, before.cells);
  Placement placement(now.cells.size());
  std::optional<ZoneFinder> finder;
  auto move = now.moves.begin();
  for (std::uint32_t cell = 0; cell < now.cells.size(); ++cell) {
    if (earlier[cell] != absent) {
      placement[cell] = placed_before[earlier[cell]];
      continue;
    }
    if (keeps_regions_) {
      placement[cell] = regions_ ? regions_->rank_of(now.cells[cell]) : blocks_.rank_of(now.cells[cell]);
      continue;
    }
    std::map<Rank, double> agents_by_rank;
    for (; move != now.moves.end() && move->to <= cell; ++move) {
      if (move->to == cell) agents_by_rank[placed_before[move->from]] += move->agents;
    }
    // Where the trace does not say where the agents came from, it was most likely next door.
    if (agents_by_rank.empty() && !still_in_blocks_) {
      if (!finder) finder.emplace(grid_, 1, before.cells);
      std::vector<std::uint32_t> zone;
      finder->append_zone(now.cells[cell], zone);
      for (const std::uint32_t old : zone)
        agents_by_rank[placed_before[old]] += before.loads[old][Columns::agents];
    }
    placement[cell] =
        agents_by_rank.empty() ? blocks_.rank_of(now.cells[cell]) : elect(now.cells[cell], agents_by_rank);
  }
  return placement;
}

}  // namespace ballast
