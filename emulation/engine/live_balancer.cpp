#include "emulation/engine/live_balancer.hpp"

#include <utility>

#include "balance/partition_cost.hpp"
#include "emulation/engine/host.hpp"

namespace ballast {

LiveBalancer::LiveBalancer(RankState& rank, std::vector<double> speeds_flops_per_s)
    : rank_(rank),
      options_{std::move(speeds_flops_per_s), rank.policy.tolerance_fraction, rank.policy.seed},
      trigger_(make_trigger(rank.policy)) {}

void LiveBalancer::consider(std::size_t step, const Census& census, std::vector<BoardTotals> boards,
                            StepRecord& record) {
  const bool follows_rebalance = step > 1 && step - 1 == placed_at_step_;
  if (!trigger_->fires(
          {step - 1, follows_rebalance, census.compute_s, census.agents_before, rank_.agents_of_rank}))
    return;
  record.rebalanced = true;
  if (rank_.policy.ownership == Ownership::agent) gather_cells();

  if (!balancer_) {
    host::make_zoltan_private();
    balancer_ = make_balancer(rank_.policy.balancer, options_);
  }
  if (!boards.empty()) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    MPI_Allreduce(MPI_IN_PLACE, boards.data(),
                  static_cast<int>(boards.size() * sizeof(BoardTotals) / sizeof(double)), MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
  }
  const Hypergraph graph = own_hypergraph(boards);
  note_size(graph, record);
  const Placement placement = balancer_->place(graph, Placement(graph.size(), rank_.world.rank),
                                               step - std::exchange(placed_at_step_, step));
  // Zoltan's messages are real, but its operations cannot be counted, so counted costs take them from the
  // fit.
  rank_.ledger.book_work(Activity::balancing,
                         partition_flops(rank_.policy.balancer,
                                         {rank_.directory.cells().size(), record.pins, rank_.world.ranks}));
  migrate(placement);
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

Hypergraph LiveBalancer::own_hypergraph(std::span<const BoardTotals> boards) const {
  const Population& population = rank_.population;
  const std::vector<CellId>& all_cells = rank_.directory.cells();
  const ZoneFinder finder(rank_.model.grid, rank_.hand_over_reach, all_cells);
  const Columns columns{1, boards.size()};
  std::vector<std::uint32_t> ids;
  Zones zones;
  LoadTable loads(columns, population.cells().size());
  for (std::size_t cell = 0; cell < population.cells().size(); ++cell) {
    ids.push_back(find_cell(all_cells, population.cells()[cell]).value());
    finder.append_zone(population.cells()[cell], zones.pins);
    zones.starts.push_back(static_cast<std::uint32_t>(zones.pins.size()));
    const std::span<double> load = loads[cell];
    for (std::size_t i = population.first_agent(cell); i < population.first_agent(cell + 1); ++i) {
      const AgentHead& agent = population.agents().head(i);
      load[Columns::state_bytes] += static_cast<double>(population.agents().record_bytes());
      load[Columns::flops(0)] += agent.flops;
      for (std::size_t board = 0; board < boards.size(); ++board) {
        load[columns.messages(board)] += agent.posted >> board & 1U;
        load[columns.readers(board)] += agent.read >> board & 1U;
      }
    }
    for (std::size_t board = 0; board < boards.size(); ++board) {
      load[columns.message_bytes(board)] =
          load[columns.messages(board)] * rank_.model.message_record_bytes(board);
    }
  }
  return make_hypergraph(std::move(ids), std::move(zones), loads, boards, rank_.policy.messages);
}

void LiveBalancer::note_size(const Hypergraph& graph, StepRecord& record) const {
  std::array<double, 2> sums{static_cast<double>(graph.edges.pins.size()),
                             std::accumulate(graph.work_flops.begin(), graph.work_flops.end(), 0.0)};
  MPI_Allreduce(MPI_IN_PLACE, sums.data(), 2, MPI_DOUBLE, MPI_SUM,
                MPI_COMM_WORLD);  // NOLINT(performance-no-int-to-ptr)
  record.pins = static_cast<std::size_t>(sums[0]);
  const double heaviest_flops = graph.size() > 0 ? std::ranges::max(graph.work_flops) : 0;
  record.heaviest_cell_share = heaviest_cell_share(heaviest_flops, sums[1], options_.speeds_flops_per_s);
}

void LiveBalancer::migrate(const Placement& placement) {
  const Population& population = rank_.population;
  std::string part;
  for (std::size_t cell = 0; cell < placement.size(); ++cell) {
    if (placement[cell] == rank_.world.rank) continue;
    append_bytes(part, CellTransfer{population.cells()[cell], placement[cell],
                                    static_cast<std::uint32_t>(population.agents_in(cell))});
  }
  const std::vector<std::string> parts = share_with_all(
      rank_.ledger, Activity::balancing, part, rank_.directory.cells().size() * sizeof(CellTransfer));
  std::vector<Transfer> transfers;
  std::vector<Presence> entered;
  std::vector<Presence> left;
  for (Rank sender = 0; sender < parts.size(); ++sender) {
    for (ByteReader reader(parts[sender]); reader.bytes_left() > 0;) {
      const auto moved = reader.value<CellTransfer>();
      transfers.push_back({moved.cell, sender, moved.to, moved.agents});
      entered.push_back({moved.cell, moved.to});
      left.push_back({moved.cell, sender});
    }
  }
  rank_.directory.update(std::move(entered), std::move(left));
  carry_out(rank_, transfers, Activity::migration);
}

}  // namespace ballast
