#pragma once

// Finds a cell's owner and a rank's neighbours in a live run, with no communication.

#include <optional>
#include <span>
#include <vector>

#include "balance/policy.hpp"
#include "traces/zones.hpp"

namespace ballast {

/// A rank has agents in a cell.
struct Presence {
  CellId cell{};
  Rank rank = 0;

  auto operator<=>(const Presence&) const = default;  // NOLINT(modernize-use-nullptr): misreads <=>.
};

/// For each of a rank's cells, the other ranks that hold a cell of its zone.
struct Routes {
  Zones ranks_of_cell;
  /// All of those ranks, in rising order. If A is B's neighbour, B is A's.
  std::vector<Rank> neighbours;
};

/// Which ranks hold which cells. Every rank keeps the same copy.
class Directory {
 public:
  /// What is both added and removed stays.
  void update(std::vector<Presence> added, std::vector<Presence> removed);

  void clear() { *this = {}; }

  /// Sorted. A cell stands once for each rank that holds it.
  [[nodiscard]] const std::vector<CellId>& cells() const { return cells_; }
  [[nodiscard]] const std::vector<Rank>& ranks() const { return ranks_; }
  /// Whether `rank` holds the cell whose entries start at `first_entry`.
  [[nodiscard]] bool holds(std::size_t first_entry, Rank rank) const;
  [[nodiscard]] std::span<const Rank> holders(const CellId& cell) const;
  /// For cell ownership, where a cell has one rank.
  [[nodiscard]] std::optional<Rank> owner(const CellId& cell) const;

  [[nodiscard]] Routes routes(const Grid& grid, std::int32_t reach, std::span<const CellId> own_cells,
                              Rank self) const;

 private:
  std::vector<CellId> cells_;
  std::vector<Rank> ranks_;
};

}  // namespace ballast
