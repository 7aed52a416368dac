#include "emulation/engine/directory.hpp"

#include <algorithm>
#include <utility>

namespace ballast {

void Directory::update(std::vector<Presence> added, std::vector<Presence> removed) {
  if (added.empty() && removed.empty()) return;
  std::ranges::sort(added);
  std::ranges::sort(removed);
  std::vector<CellId> cells;
  std::vector<Rank> ranks;
  cells.reserve(cells_.size() + added.size());
  ranks.reserve(cells_.size() + added.size());
  const auto keep = [&](const Presence& presence) {
    if (!cells.empty() && presence == Presence{cells.back(), ranks.back()}) return;
    cells.push_back(presence.cell);
    ranks.push_back(presence.rank);
  };
  auto next_added = added.begin();
  auto next_removed = removed.begin();
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    const Presence old{cells_[i], ranks_[i]};
    for (; next_added != added.end() && *next_added < old; ++next_added) keep(*next_added);
    if (next_removed != removed.end() && *next_removed == old) {
      ++next_removed;
    } else {
      keep(old);
    }
  }
  std::for_each(next_added, added.end(), keep);
  cells_ = std::move(cells);
  ranks_ = std::move(ranks);
}

bool Directory::holds(std::size_t first_entry, Rank rank) const {
  for (std::size_t entry = first_entry; entry < cells_.size() && cells_[entry] == cells_[first_entry];
       ++entry) {
    if (ranks_[entry] == rank) return true;
  }
  return false;
}

std::span<const Rank> Directory::holders(const CellId& cell) const {
  const auto [first, end] = std::equal_range(cells_.begin(), cells_.end(), cell);
  return std::span(ranks_).subspan(first - cells_.begin(), end - first);
}

std::optional<Rank> Directory::owner(const CellId& cell) const {
  const std::optional<std::uint32_t> found = find_cell(cells_, cell);
  return found ? std::optional(ranks_[*found]) : std::nullopt;
}

Routes Directory::routes(const Grid& grid, std::int32_t reach, std::span<const CellId> own_cells,
                         Rank self) const {
  const ZoneFinder finder(grid, reach, cells_);
  Routes routes;
  std::vector<std::uint32_t> zone;
  std::vector<std::size_t> last_seen_for;
  for (std::size_t cell = 0; cell < own_cells.size(); ++cell) {
    zone.clear();
    finder.append_zone(own_cells[cell], zone);
    for (const std::uint32_t entry : zone) {
      const Rank rank = ranks_[entry];
      if (rank >= last_seen_for.size()) last_seen_for.resize(rank + 1, SIZE_MAX);
      if (rank != self && std::exchange(last_seen_for[rank], cell) != cell)
        routes.ranks_of_cell.pins.push_back(rank);
    }
    routes.ranks_of_cell.starts.push_back(static_cast<std::uint32_t>(routes.ranks_of_cell.pins.size()));
  }
  for (Rank rank = 0; rank < last_seen_for.size(); ++rank) {
    if (last_seen_for[rank] != SIZE_MAX) routes.neighbours.push_back(rank);
  }
  return routes;
}

}  // namespace ballast
