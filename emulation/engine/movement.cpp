#include "emulation/engine/movement.hpp"

#include "balance/partition_cost.hpp"

namespace ballast {
namespace {

void take_in(Population& population, const std::vector<std::string_view>& parcels) {
  const std::size_t agents_before = population.size();
  for (const std::string_view parcel : parcels) population.unpack(parcel);
  if (population.size() > agents_before) population.group();
}

}  // namespace

HandOver::HandOver(RankState& rank) : rank_(rank), exchange_(rank.ledger, Channel::hand_over) {
  if (rank.policy.ownership == Ownership::cell) neighbours_ = rank.routes(rank.hand_over_reach).neighbours;
  for (const Rank peer : neighbours_) exchange_.expect(peer, likely_bytes(peer));
}

std::size_t HandOver::likely_bytes(Rank sender) const {
  return static_cast<std::size_t>(rank_.agents_of_rank[sender]) * rank_.population.likely_agent_bytes();
}

void HandOver::run() {
  if (neighbours_.empty()) return;
  const Rank self = rank_.world.rank;
  Parcels parcels;
  rank_.ledger.upkeep([&] {
    Placement destinations;
    for (const CellId& cell : rank_.population.cells()) {
      const Rank owner = rank_.directory.owner(cell).value_or(self);
      destinations.push_back(std::ranges::binary_search(neighbours_, owner) ? owner : self);
    }
    parcels = rank_.population.send_away(rank_.population.whole_cells(destinations), self);
  });
  for (const Rank peer : neighbours_) exchange_.send(peer, parcels[peer], likely_bytes(self));
  const std::vector<std::string_view> arrived = exchange_.finish(Activity::communication);
  rank_.ledger.upkeep([&] { take_in(rank_.population, arrived); });
}

void carry_out(RankState& rank, const std::vector<Transfer>& transfers, Activity activity) {
  if (transfers.empty()) return;
  Placement destinations(rank.population.cells().size(), rank.world.rank);
  for (const Transfer& transfer : transfers) {
    if (transfer.from == rank.world.rank)
      destinations[find_cell(rank.population.cells(), transfer.cell).value()] = transfer.to;
  }
  carry_out(rank, transfers, rank.population.whole_cells(destinations), activity);
}

void carry_out(RankState& rank, const std::vector<Transfer>& transfers, std::span<const Portion> portions,
               Activity activity) {
  Population& population = rank.population;
  const Rank self = rank.world.rank;
  const std::size_t agent_bytes = population.likely_agent_bytes();

  std::map<Rank, std::size_t> incoming_bytes;
  std::map<Rank, std::size_t> outgoing_bytes;
  double agents_out = 0;
  double agents_in = 0;
  for (const Transfer& transfer : transfers) {
    const auto agents = static_cast<double>(transfer.agents);
    rank.agents_of_rank[transfer.from] -= agents;
    rank.agents_of_rank[transfer.to] += agents;
    if (transfer.to == self) {
      incoming_bytes[transfer.from] += transfer.agents * agent_bytes;
      agents_in += agents;
    } else if (transfer.from == self) {
      outgoing_bytes[transfer.to] += transfer.agents * agent_bytes;
      agents_out += agents;
    }
  }
  if (agents_out + agents_in == 0) return;

  const bool migrating = activity == Activity::migration;
  const double bytes_before = migrating ? population.all_bytes() : 0;
  Exchange exchange(rank.ledger, Channel::transfer);
  for (const auto& [from, bytes] : incoming_bytes) exchange.expect(from, bytes);
  const Parcels parcels = population.send_away(portions, self);
  double bytes_out = 0;
  for (const auto& [to, parcel] : parcels) bytes_out += static_cast<double>(parcel.size());
  if (migrating) rank.ledger.book_work(activity, packing_flops(bytes_out, bytes_before));
  for (const auto& [to, parcel] : parcels) exchange.send(to, parcel, outgoing_bytes[to]);
  const std::vector<std::string_view> arrived = exchange.finish(activity);
  take_in(population, arrived);
  if (!migrating) return;
  double bytes_in = 0;
  for (const std::string_view parcel : arrived) bytes_in += static_cast<double>(parcel.size());
  rank.ledger.book_work(activity, packing_flops(bytes_in, bytes_before - bytes_out + bytes_in));
  rank.ledger.record().migrated_agents += agents_out;
  rank.ledger.record().migrated_bytes += bytes_out;
}

std::vector<Presence> settle(std::vector<Claim> claims, const Directory& directory,
                             std::vector<Transfer>& transfers) {
  std::ranges::sort(claims, {}, &Claim::presence);
  std::vector<Presence> winners;
  for (auto first = claims.begin(); first != claims.end();) {
    const CellId cell = first->presence.cell;
    const auto end =
        std::find_if(first, claims.end(), [&](const Claim& claim) { return claim.presence.cell != cell; });
    CellVote vote(cell);
    std::for_each(first, end, [&](const Claim& claim) { vote.count(claim.presence.rank, claim.agents); });
    const Rank winner = directory.owner(cell).value_or(vote.winner());
    winners.push_back({cell, winner});
    for (; first != end; ++first) {
      if (first->presence.rank != winner)
        transfers.push_back({cell, first->presence.rank, winner, first->agents});
    }
  }
  return winners;
}

}  // namespace ballast
