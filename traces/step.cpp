#include "traces/step.hpp"

#include <algorithm>
#include <tuple>

namespace ballast {

Columns columns_of(const Header& header) { return {header.phases.size(), header.boards.size()}; }

Step empty_step(const Header& header) {
  Step step{.loads = LoadTable(columns_of(header), 0),
            .scan_flops = std::vector<double>(header.boards.size())};
  if (header.follows_agents) step.agents.effort.resize(header.phases.size());
  if (header.counts_posts) step.agents.posts.resize(header.boards.size());
  if (header.times_loops) step.loops.resize(header.boards.size());
  return step;
}

void merge_moves(std::vector<Move>& moves) {
  radix_sort(moves, &Move::from);
  radix_sort(moves, &Move::to);
  std::size_t kept = 0;
  for (const Move& move : moves) {
    if (kept > 0 && moves[kept - 1].to == move.to && moves[kept - 1].from == move.from) {
      moves[kept - 1].agents += move.agents;
    } else {
      moves[kept++] = move;
    }
  }
  moves.resize(kept);
}

void merge_links(std::vector<Link>& links) {
  std::ranges::stable_sort(links, {}, [](const Link& link) { return std::pair{link.from, link.to}; });
  std::vector<Link> merged;
  for (const Link& link : links) {
    if (link.from == link.to) continue;
    if (merged.empty() || merged.back().from != link.from || merged.back().to != link.to)
      merged.push_back({link.from, link.to});
    merged.back().messages += link.messages;
    merged.back().bytes += link.bytes;
  }
  links = std::move(merged);
}

void merge_shares(std::vector<RecordedShare>& shares) {
  radix_sort(shares, &RecordedShare::rank);
  radix_sort(shares, &RecordedShare::cell);
  std::vector<RecordedShare> merged;
  for (const RecordedShare& share : shares) {
    if (merged.empty() || merged.back().cell != share.cell || merged.back().rank != share.rank)
      merged.push_back({share.cell, share.rank});
    merged.back().agents += share.agents;
    merged.back().flops += share.flops;
  }
  shares = std::move(merged);
}

LoadTable loads_by_group(const Step& step, std::span<const std::uint32_t> group_of_agent,
                         std::size_t groups) {
  const Columns& columns = step.loads.columns();
  const AgentRows& agents = step.agents;
  LoadTable sums(columns, groups);
  std::vector<double> load_per_weight;
  const auto share = [&](std::size_t column, const auto& weight_of) {
    load_per_weight.assign(step.cells.size(), 0);
    for (std::size_t row = 0; row < agents.size(); ++row) load_per_weight[agents.cell[row]] += weight_of(row);
    for (std::size_t cell = 0; cell < step.cells.size(); ++cell) {
      if (load_per_weight[cell] > 0) load_per_weight[cell] = step.loads[cell][column] / load_per_weight[cell];
    }
    for (std::size_t row = 0; row < agents.size(); ++row) {
      sums[group_of_agent[row]][column] += weight_of(row) * load_per_weight[agents.cell[row]];
    }
  };

  const auto equally = [](std::size_t) { return 1U; };
  share(Columns::agents, equally);
  share(Columns::state_bytes, equally);
  for (std::size_t phase = 0; phase < columns.phases; ++phase) {
    share(Columns::flops(phase), [&](std::size_t row) { return agents.effort[phase][row]; });
  }
  for (std::size_t board = 0; board < columns.boards; ++board) {
    const auto posted = [&](std::size_t row) {
      return agents.posts.empty() ? std::min(agents.posted[row] & mark_of(board), 1U)
                                  : agents.posts[board][row];
    };
    share(columns.messages(board), posted);
    share(columns.message_bytes(board), posted);
    share(columns.readers(board),
          [&](std::size_t row) { return std::min(agents.read[row] & mark_of(board), 1U); });
  }
  return sums;
}

}  // namespace ballast
