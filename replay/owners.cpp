#include "replay/owners.hpp"

#include <algorithm>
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

/// A cell keeps its rank for as long as it is occupied.
class CellOwners : public Owners {
 public:
  CellOwners(const Grid& grid, const GeometricBlocks& blocks, std::size_t ranks)
      : grid_(grid), blocks_(blocks), ranks_(ranks) {}

  Holdings assign(const Step& step, const Placement& placement) override {
    dealing_ = false;
    placement_ = placement;
    for (std::size_t cell = 0; cell < placement.size(); ++cell) {
      still_in_blocks_ = still_in_blocks_ && placement[cell] == blocks_.rank_of(step.cells[cell]);
    }
    return hold_cells(step, placement);
  }

  Holdings deal(const Step& step) override {
    dealing_ = true;
    return deal_agents(step, ranks_);
  }

  Holdings follow(const Step& before, const Step& now) override {
    if (dealing_) return deal(now);
    const std::vector<std::uint32_t> earlier = match_cells(now.cells, before.cells);
    Placement placement(now.cells.size());
    std::optional<ZoneFinder> finder;
    auto move = now.moves.begin();
    for (std::uint32_t cell = 0; cell < now.cells.size(); ++cell) {
      if (earlier[cell] != absent) {
        placement[cell] = placement_[earlier[cell]];
        continue;
      }
      std::map<Rank, double> agents_by_rank;
      for (; move != now.moves.end() && move->to <= cell; ++move) {
        if (move->to == cell) agents_by_rank[placement_[move->from]] += move->agents;
      }
      // Where the trace does not say where the agents came from, it was most likely next door.
      if (agents_by_rank.empty() && !still_in_blocks_) {
        if (!finder) finder.emplace(grid_, 1, before.cells);
        std::vector<std::uint32_t> zone;
        finder->append_zone(now.cells[cell], zone);
        for (const std::uint32_t old : zone)
          agents_by_rank[placement_[old]] += before.loads[old][Columns::agents];
      }
      placement[cell] =
          agents_by_rank.empty() ? blocks_.rank_of(now.cells[cell]) : elect(now.cells[cell], agents_by_rank);
    }
    placement_ = std::move(placement);
    return hold_cells(now, placement_);
  }

 private:
  Grid grid_;
  GeometricBlocks blocks_;
  std::size_t ranks_;
  bool dealing_ = false;
  bool still_in_blocks_ = true;
  Placement placement_;
};

/// An agent and its offspring keep their rank wherever they go.
class AgentOwners : public Owners {
 public:
  AgentOwners(const GeometricBlocks& blocks, std::size_t ranks) : blocks_(blocks), ranks_(ranks) {}

  Holdings assign(const Step& step, const Placement& placement) override {
    return hold(step, [&](std::size_t row) { return placement[step.agents.cell[row]]; });
  }

  Holdings deal(const Step& step) override {
    return hold(step, [&](std::size_t row) { return static_cast<Rank>(step.agents.origin[row] % ranks_); });
  }

  Holdings follow(const Step& /*before*/, const Step& now) override {
    return hold(now, [&](std::size_t row) {
      const std::uint32_t origin = now.agents.origin[row];
      return origin < rank_of_agent_.size() ? rank_of_agent_[origin]
                                            : blocks_.rank_of(now.cells[now.agents.cell[row]]);
    });
  }

 private:
  template <class RankOf>
  Holdings hold(const Step& step, RankOf rank_of) {
    std::vector<Rank> ranks(step.agents.size());
    for (std::size_t row = 0; row < ranks.size(); ++row) ranks[row] = rank_of(row);
    rank_of_agent_ = std::move(ranks);
    return hold_agents(step, rank_of_agent_);
  }

  GeometricBlocks blocks_;
  std::size_t ranks_;
  std::vector<Rank> rank_of_agent_;
};

}  // namespace

std::unique_ptr<Owners> make_owners(const Header& header, Ownership ownership, const GeometricBlocks& blocks,
                                    std::size_t ranks) {
  if (ownership == Ownership::agent && header.follows_agents)
    return std::make_unique<AgentOwners>(blocks, ranks);
  return std::make_unique<CellOwners>(header.grid, blocks, ranks);
}

}  // namespace ballast
