#pragma once

// Who owns the space between the occupied cells.

#include <span>
#include <vector>

#include "balance/policy.hpp"
#include "traces/grid.hpp"

namespace ballast {

/// Extends a placement of occupied cells over all of space. Where planes part the ranks, as after a
/// recursive bisection, those planes go on to the edge of the domain.
class Regions {
 public:
  /// There is at least one cell, and they are sorted.
  Regions(std::span<const CellId> cells, Placement placement);

  [[nodiscard]] Rank rank_of(const CellId& cell) const;

 private:
  /// A plane with a node on each side or, without those, a rank.
  struct Node {
    std::size_t axis = 0;
    double plane = 0;
    /// If the plane runs through a layer of cells, those up to this one lie below.
    CellId last_below{{largest_cell_id, largest_cell_id, largest_cell_id}};
    std::uint32_t below = 0;
    std::uint32_t above = 0;
    Rank rank = 0;
  };

  /// Cuts these cells in two, and returns how many lie below. None do if all have one rank.
  std::size_t cut(std::span<std::uint32_t> cells, Node& node) const;

  std::vector<CellId> cells_;
  Placement placement_;
  std::vector<Node> nodes_;
};

}  // namespace ballast
