#include "emulation/engine/load_exchange.hpp"

#include <utility>

namespace ballast {
namespace {

std::string own_part(RankState& rank, std::span<const CellId> cells_before) {
  const Population& population = rank.population;
  std::vector<CellId> changed;
  if (keeps_directory(rank.policy))
    std::ranges::set_symmetric_difference(cells_before, population.cells(), std::back_inserter(changed));

  std::string counts;
  std::string gaps;
  std::uint32_t last_entry = 0;
  for (const CellId& cell : changed) {
    const std::optional<std::uint32_t> entry = find_cell(rank.directory.cells(), cell);
    const std::optional<std::uint32_t> own = find_cell(population.cells(), cell);
    // Agents in another rank's cell must be counted too, so that the owner knows what is coming.
    if (own && (!entry || rank.policy.ownership == Ownership::cell)) {
      append_bytes(counts, CellCount{cell, static_cast<std::uint32_t>(population.agents_in(*own))});
    } else if (entry) {
      append_varint(gaps, *entry - std::exchange(last_entry, *entry));
    }
  }
  std::string part;
  append_bytes(part, LoadReport{rank.ledger.record().time[Activity::compute],
                                static_cast<std::uint32_t>(rank.agents_of_rank[rank.world.rank]),
                                static_cast<std::uint32_t>(population.size()),
                                static_cast<std::uint32_t>(counts.size() / sizeof(CellCount)),
                                static_cast<float>(rank.ledger.record().time.rebalance_s())});
  return part + counts + gaps;
}

}  // namespace

LoadExchange take_load_exchange(RankState& rank, std::span<const CellId> cells_before) {
  // At most, each agent leaves one cell and enters another, and its child enters a third.
  const std::size_t likely_bytes =
      rank.world.ranks * sizeof(LoadReport) + 3 * rank.all_agents() * sizeof(CellCount);
  const std::vector<std::string> parts =
      share_with_all(rank.ledger, Activity::communication, own_part(rank, cells_before), likely_bytes);

  Directory& directory = rank.directory;
  LoadExchange load_exchange;
  std::vector<Claim> claims;
  std::vector<Presence> entered;
  std::vector<Presence> left;
  for (Rank sender = 0; sender < rank.world.ranks; ++sender) {
    ByteReader reader(parts[sender]);
    const auto head = reader.value<LoadReport>();
    load_exchange.compute_s.push_back(head.compute_s);
    load_exchange.agents_before.push_back(head.agents_before);
    load_exchange.rebalance_s += head.rebalance_s / static_cast<double>(rank.world.ranks);
    rank.agents_of_rank[sender] = head.agents_now;
    for (std::size_t i = 0; i < head.new_cells; ++i) {
      const auto count = reader.value<CellCount>();
      claims.push_back({{count.cell, sender}, count.agents});
    }
    for (std::size_t entry = 0; reader.bytes_left() > 0;) {
      entry += reader.varint();
      (directory.holds(entry, sender) ? left : entered).push_back({directory.cells()[entry], sender});
    }
  }

  if (rank.policy.ownership == Ownership::cell) {
    entered = settle(std::move(claims), directory, load_exchange.transfers);
  } else {
    for (const Claim& claim : claims) entered.push_back(claim.presence);
  }
  directory.update(std::move(entered), std::move(left));
  return load_exchange;
}

}  // namespace ballast
