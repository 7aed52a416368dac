#include "emulation/engine/census.hpp"

namespace ballast {
namespace {

struct Claim {
  Presence presence;
  std::uint32_t agents = 0;
};

std::string own_part(const CensusHead& head, const Population& population, std::span<const CellId> cells_before) {
  std::string part;
  append_bytes(part, head);
  auto before = cells_before.begin();
  for (std::size_t cell = 0; cell < population.cells().size(); ++cell) {
    const CellId& id = population.cells()[cell];
    for (; before != cells_before.end() && *before < id; ++before) append_bytes(part, CellNews{*before, 0});
    if (before != cells_before.end() && *before == id) {
      ++before;
    } else {
      append_bytes(part, CellNews{id, static_cast<std::uint32_t>(population.agents_in(cell))});
    }
  }
  for (; before != cells_before.end(); ++before) append_bytes(part, CellNews{*before, 0});
  return part;
}

/// Gives each claimed cell one rank: its owner if it has one, or else the rank with most of its agents.
std::vector<Presence> settle_claims(std::vector<Claim>& claims, const Directory& directory,
                                    std::vector<Presence>& vacated, Census& census) {
  std::ranges::sort(claims, {}, &Claim::presence);
  std::ranges::sort(vacated);
  std::vector<Presence> added;
  for (auto first = claims.begin(); first != claims.end();) {
    const CellId cell = first->presence.cell;
    const auto end = std::find_if(first, claims.end(), [&](const Claim& claim) { return claim.presence.cell != cell; });
    CellVote vote(cell);
    std::for_each(first, end, [&](const Claim& claim) { vote.count(claim.presence.rank, claim.agents); });
    const std::optional<Rank> owner = directory.owner(cell);
    const Rank winner = owner.value_or(vote.winner());
    if (!owner || std::ranges::binary_search(vacated, Presence{cell, winner})) added.push_back({cell, winner});
    for (; first != end; ++first) {
      if (first->presence.rank == winner) continue;
      census.transfers.push_back({cell, first->presence.rank, winner, first->agents});
      census.agents_now[first->presence.rank] -= first->agents;
      census.agents_now[winner] += first->agents;
    }
  }
  return added;
}

}  // namespace

Census take_census(const World& world, const CensusHead& own, const Population& population,
                   std::span<const CellId> cells_before, std::size_t agents_before, Ownership ownership,
                   Directory& directory) {
  // At most, each agent leaves one cell and enters another, and its child enters a third.
  const std::size_t likely_bytes = world.ranks * sizeof(CensusHead) + 3 * agents_before * sizeof(CellNews);
  const std::vector<std::string> parts = share_with_all(world, own_part(own, population, cells_before), likely_bytes);

  Census census;
  std::vector<Claim> claims;
  std::vector<Presence> vacated;
  for (Rank rank = 0; rank < world.ranks; ++rank) {
    ByteReader reader(parts[rank]);
    const auto head = reader.value<CensusHead>();
    census.compute_s.push_back(head.compute_s);
    census.agents_before.push_back(head.agents_before);
    census.agents_now.push_back(head.agents_now);
    while (reader.bytes_left() > 0) {
      const auto news = reader.value<CellNews>();
      news.agents > 0 ? claims.push_back({{news.cell, rank}, news.agents}) : vacated.push_back({news.cell, rank});
    }
  }

  std::vector<Presence> added;
  if (ownership == Ownership::cell) {
    added = settle_claims(claims, directory, vacated, census);
  } else {
    for (const Claim& claim : claims) added.push_back(claim.presence);
  }
  directory.update(std::move(added), std::move(vacated));
  return census;
}

}  // namespace ballast
