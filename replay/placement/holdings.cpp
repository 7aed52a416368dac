#include "replay/placement/holdings.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ballast {
namespace {

constexpr std::size_t most_shares = 50'000'000;

}  // namespace

LoadTable Holdings::loads_by_rank(std::size_t ranks) const {
  LoadTable sums(loads.columns(), ranks);
  for (std::size_t share = 0; share < rank.size(); ++share) sums.add(rank[share], loads[share]);
  return sums;
}

std::vector<double> Holdings::cells_by_rank(std::size_t ranks) const {
  std::vector<double> counts(ranks);
  for (const Rank holder : rank) ++counts[holder];
  return counts;
}

Holdings hold_cells(const Step& step, const Placement& placement) {
  Holdings holdings{std::vector<std::uint32_t>(placement.size() + 1), placement, step.loads};
  std::iota(holdings.first_share.begin(), holdings.first_share.end(), 0);
  return holdings;
}

Holdings hold_agents(const Step& step, Placement rank_of_agent) {
  // A counting sort by cell, then a small sort within each cell.
  std::vector<std::uint32_t> next_slot(step.cells.size() + 1);
  for (const std::uint32_t cell : step.agents.cell) ++next_slot[cell + 1];
  std::partial_sum(next_slot.begin(), next_slot.end(), next_slot.begin());
  std::vector<std::uint64_t> rank_and_row(rank_of_agent.size());
  for (std::uint32_t row = 0; row < rank_of_agent.size(); ++row) {
    rank_and_row[next_slot[step.agents.cell[row]]++] = std::uint64_t{rank_of_agent[row]} << 32U | row;
  }

  Holdings holdings;
  std::vector<std::uint32_t> share_of_agent(rank_of_agent.size());
  for (std::size_t cell = 0, first = 0; cell < step.cells.size(); first = next_slot[cell++]) {
    const std::span agents(rank_and_row.data() + first, rank_and_row.data() + next_slot[cell]);
    std::ranges::sort(agents);
    for (const std::uint64_t& agent : agents) {
      const auto rank = static_cast<Rank>(agent >> 32U);
      if (&agent == agents.data() || rank != holdings.rank.back()) holdings.rank.push_back(rank);
      share_of_agent[agent & UINT32_MAX] = static_cast<std::uint32_t>(holdings.rank.size() - 1);
    }
    holdings.first_share.push_back(static_cast<std::uint32_t>(holdings.rank.size()));
  }
  holdings.loads = loads_by_group(step, share_of_agent, holdings.rank.size());
  holdings.rank_of_agent = std::move(rank_of_agent);
  return holdings;
}

Holdings hold_as_recorded(const Step& step, bool by_agent) {
  const Columns& columns = step.loads.columns();
  Holdings holdings{.loads = LoadTable(columns, step.shares.size())};
  for (std::size_t first = 0, end = 0; first < step.shares.size(); first = end) {
    RecordedShare all = {step.shares[first].cell};
    for (; end < step.shares.size() && step.shares[end].cell == all.cell; ++end) {
      all.agents += step.shares[end].agents;
      all.flops += step.shares[end].flops;
    }
    for (std::size_t i = first; i < end; ++i) {
      const RecordedShare& share = step.shares[i];
      holdings.rank.push_back(share.rank);
      holdings.loads.add(i, step.loads[all.cell],
                         all.agents > 0 ? share.agents / all.agents : 1 / static_cast<double>(end - first));
      for (std::size_t phase = 0; all.flops > 0 && phase < columns.phases; ++phase)
        holdings.loads[i][Columns::flops(phase)] =
            step.loads[all.cell][Columns::flops(phase)] * (share.flops / all.flops);
    }
    holdings.first_share.push_back(static_cast<std::uint32_t>(end));
  }
  if (!by_agent) return holdings;

  std::vector<std::uint32_t> share_of_cell = holdings.first_share;
  std::vector<double> dealt(step.shares.size());
  for (const std::uint32_t cell : step.agents.cell) {
    std::uint32_t& share = share_of_cell[cell];
    holdings.rank_of_agent.push_back(holdings.rank[share]);
    if (++dealt[share] >= step.shares[share].agents && share + 1 < holdings.first_share[cell + 1]) ++share;
  }
  return holdings;
}

Holdings deal_agents(const Step& step, std::size_t ranks) {
  const auto rank_count = static_cast<double>(ranks);
  if (std::min(step.loads.total(Columns::agents), rank_count * static_cast<double>(step.cells.size())) >
      most_shares) {
    throw InputError({},
                     fmt::format("a round-robin start splits the cells into more than the limit of {} shares",
                                 most_shares),
                     "use a larger grid size or fewer ranks");
  }
  Holdings holdings{.loads = LoadTable(step.loads.columns(), 0)};
  std::size_t next_rank = 0;
  std::vector<std::pair<Rank, double>> hands;
  for (std::size_t cell = 0; cell < step.cells.size(); ++cell) {
    const double agents = std::max(1.0, std::round(step.loads[cell][Columns::agents]));
    const double rounds = std::floor(agents / rank_count);
    const auto spare = static_cast<std::size_t>(std::fmod(agents, rank_count));
    hands.clear();
    for (std::size_t i = 0; i < (rounds > 0 ? ranks : spare); ++i) {
      hands.emplace_back((next_rank + i) % ranks, rounds + (i < spare ? 1 : 0));
    }
    next_rank = (next_rank + spare) % ranks;
    std::ranges::sort(hands);
    for (const auto& [rank, hand] : hands) {
      holdings.loads.append_row();
      holdings.loads.add(holdings.rank.size(), step.loads[cell], hand / agents);
      holdings.rank.push_back(rank);
    }
    holdings.first_share.push_back(static_cast<std::uint32_t>(holdings.rank.size()));
  }
  return holdings;
}

std::vector<std::uint32_t> match_cells(std::span<const CellId> cells, std::span<const CellId> earlier) {
  std::vector<std::uint32_t> matches(cells.size(), absent);
  for (std::uint32_t cell = 0, old = 0; cell < cells.size() && old < earlier.size();) {
    if (cells[cell] == earlier[old]) {
      matches[cell++] = old++;
    } else {
      ++(cells[cell] < earlier[old] ? cell : old);
    }
  }
  return matches;
}

}  // namespace ballast
