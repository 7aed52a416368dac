#include "emulation/engine/live_balancer.hpp"

#include <utility>

#include "balance/collectives.hpp"
#include "balance/compute_only.hpp"
#include "balance/partition_cost.hpp"
#include "emulation/engine/host.hpp"

namespace ballast {

LiveBalancer::LiveBalancer(RankState& rank, const Job& job)
    : rank_(rank),
      options_{job.speeds_flops_per_s, rank.policy.tolerance_fraction, rank.policy.seed, job.network},
      sight_(balancer_kind(rank.policy.balancer).sight),
      trigger_(make_trigger(rank.policy, job.first_rebalance_s)) {}

void LiveBalancer::consider(std::size_t step, const LoadExchange& load_exchange, const BoardUse& boards,
                            StepRecord& record) {
  if (!trigger_->fires({step - 1, load_exchange.compute_s, load_exchange.agents_before, rank_.agents_of_rank,
                        load_exchange.rebalance_s}))
    return;
  record.rebalanced = true;
  const std::size_t lifetime_steps = step - std::exchange(placed_at_step_, step);
  sight_ == Sight::agents ? rebalance_agents(lifetime_steps, load_exchange)
                          : rebalance_cells(lifetime_steps, boards, record);
}

Placement LiveBalancer::place(const Hypergraph& graph, std::size_t lifetime_steps,
                              const PartitionSize& whole) {
  if (!balancer_) {
    host::make_zoltan_private();
    balancer_ = make_balancer(rank_.policy.balancer, options_);
  }
  Placement placement = balancer_->place(graph, Placement(graph.size(), rank_.world.rank), lifetime_steps);
  // The balancer's messages are real, but its operations cannot be counted, so counted costs take them from
  // the fit.
  rank_.ledger.book_work(Activity::balancing, balancer_flops(rank_.policy.balancer, whole));
  return placement;
}

void LiveBalancer::rebalance_cells(std::size_t lifetime_steps, const BoardUse& boards, StepRecord& record) {
  if (rank_.policy.ownership == Ownership::agent) gather_cells();
  const Hypergraph graph = own_hypergraph(boards);
  note_size(graph, record);
  migrate(rank_.population.whole_cells(
      place(graph, lifetime_steps, {rank_.directory.cells().size(), record.pins, rank_.world.ranks})));
}

void LiveBalancer::rebalance_agents(std::size_t lifetime_steps, const LoadExchange& load_exchange) {
  const Population& population = rank_.population;
  const Hypergraph agents =
      agent_vertices(Placement(population.size(), rank_.world.rank), load_exchange.compute_s,
                     load_exchange.agents_before, options_.speeds_flops_per_s);
  const Placement placement = place(agents, lifetime_steps, {rank_.all_agents(), 0, rank_.world.ranks});
  std::vector<Portion> portions;
  for (std::size_t cell = 0; cell < population.cells().size(); ++cell) {
    for (std::size_t i = population.first_agent(cell); i < population.first_agent(cell + 1); ++i)
      portions.push_back({cell, 1, placement[i]});
  }
  migrate(portions);
}

/// Brings each cell's agents to the rank that has most of them, since a vertex can lie on one rank only.
void LiveBalancer::gather_cells() {
  const Population& population = rank_.population;
  std::string part;
  for (std::size_t cell = 0; cell < population.cells().size(); ++cell) {
    append_bytes(part,
                 CellCount{population.cells()[cell], static_cast<std::uint32_t>(population.agents_in(cell))});
  }
  const std::vector<std::string> parts =
      share_with_all(rank_.ledger, Activity::balancing, part, rank_.all_agents() * sizeof(CellCount));
  std::vector<Claim> claims;
  for (Rank sender = 0; sender < parts.size(); ++sender) {
    for (ByteReader reader(parts[sender]); reader.bytes_left() > 0;) {
      const auto count = reader.value<CellCount>();
      claims.push_back({{count.cell, sender}, count.agents});
    }
  }
  std::vector<Transfer> transfers;
  rank_.directory.clear();
  rank_.directory.update(settle(std::move(claims), rank_.directory, transfers), {});
  carry_out(rank_, transfers, Activity::migration);
}

Hypergraph LiveBalancer::own_hypergraph(const BoardUse& own) const {
  std::vector<double> sums(own.link_messages.begin(), own.link_messages.end());
  for (const BoardTotals& board : own.totals)
    sums.insert(sums.end(), {board.readers, board.messages, board.scan_flops});
  sum_over_ranks(sums);
  std::vector<BoardTotals> boards;
  for (std::size_t i = own.link_messages.size(); i < sums.size(); i += 3)
    boards.push_back({sums[i], sums[i + 1], sums[i + 2]});

  const Population& population = rank_.population;
  const std::vector<CellId>& all_cells = rank_.directory.cells();
  Hypergraph graph{.cells = population.cells()};
  for (const CellId& cell : graph.cells) graph.ids.push_back(find_cell(all_cells, cell).value());
  if (sight_ >= Sight::traffic) {
    const ZoneFinder finder(rank_.model.grid, rank_.hand_over_reach, all_cells);
    for (const CellId& cell : graph.cells) {
      finder.append_zone(cell, graph.edges.pins);
      graph.edges.starts.push_back(static_cast<std::uint32_t>(graph.edges.pins.size()));
    }
    for (const Link& link : rank_.links.among(all_cells, sums)) {
      if (link.bytes > 0 && rank_.directory.ranks()[link.from] == rank_.world.rank)
        graph.links.push_back({link.from, link.to, link.bytes});
    }
  }
  weigh(graph, own_loads(), rank_.model.boards, boards, rank_.policy.messages);
  return graph;
}

/// What the agents of each cell did in the last step, wherever they were then.
LoadTable LiveBalancer::own_loads() const {
  const Population& population = rank_.population;
  const Columns columns{1, rank_.model.boards.size()};
  LoadTable loads(columns, population.cells().size());
  for (std::size_t cell = 0; cell < population.cells().size(); ++cell) {
    const std::span<double> load = loads[cell];
    for (std::size_t i = population.first_agent(cell); i < population.first_agent(cell + 1); ++i) {
      const AgentHead& agent = population.agents().head(i);
      load[Columns::state_bytes] += static_cast<double>(population.bytes_of(i));
      load[Columns::flops(0)] += agent.flops;
      for (std::size_t board = 0; board < std::min(columns.boards, most_marked_boards); ++board) {
        load[columns.messages(board)] += rank_.model.foreign
                                             ? rank_.model.foreign->posts(population.agents().body(i), board)
                                             : agent.posted >> board & 1U;
        load[columns.readers(board)] += agent.read >> board & 1U;
      }
    }
    for (std::size_t board = 0; board < columns.boards; ++board) {
      load[columns.message_bytes(board)] =
          load[columns.messages(board)] * rank_.model.message_record_bytes(board);
    }
  }
  return loads;
}

void LiveBalancer::note_size(const Hypergraph& graph, StepRecord& record) const {
  std::array<double, 2> sums{static_cast<double>(graph.pins()),
                             std::accumulate(graph.work_flops.begin(), graph.work_flops.end(), 0.0)};
  sum_over_ranks(sums);
  record.pins = static_cast<std::size_t>(sums[0]);
  const double heaviest_flops = graph.size() > 0 ? std::ranges::max(graph.work_flops) : 0;
  record.heaviest_cell_share = heaviest_cell_share(heaviest_flops, sums[1], options_.speeds_flops_per_s);
}

void LiveBalancer::migrate(const std::vector<Portion>& portions) {
  std::string part;
  for (auto portion = portions.begin(); portion != portions.end();) {
    const std::size_t cell = portion->cell;
    std::map<Rank, std::uint32_t> agents_to;
    for (; portion != portions.end() && portion->cell == cell; ++portion)
      agents_to[portion->to] += portion->agents;
    if (agents_to.size() == 1 && agents_to.contains(rank_.world.rank)) continue;
    for (const auto& [to, agents] : agents_to)
      append_bytes(part, CellTransfer{rank_.population.cells()[cell], to, agents});
  }
  const std::vector<std::string> parts =
      share_with_all(rank_.ledger, Activity::balancing, part, rank_.all_agents() * sizeof(CellTransfer));

  std::vector<Transfer> transfers;
  std::vector<Presence> entered;
  std::vector<Presence> left;
  for (Rank sender = 0; sender < parts.size(); ++sender) {
    for (ByteReader reader(parts[sender]); reader.bytes_left() > 0;) {
      const auto moved = reader.value<CellTransfer>();
      if (moved.to != sender) transfers.push_back({moved.cell, sender, moved.to, moved.agents});
      entered.push_back({moved.cell, moved.to});
      if (left.empty() || left.back() != Presence{moved.cell, sender}) left.push_back({moved.cell, sender});
    }
  }
  const auto moved_cells = static_cast<double>(entered.size());
  if (keeps_directory(rank_.policy)) rank_.directory.update(std::move(entered), std::move(left));
  rank_.ledger.book_work(Activity::migration, announcement_flops(moved_cells));
  carry_out(rank_, transfers, portions, Activity::migration);
}

}  // namespace ballast
