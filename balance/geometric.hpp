#pragma once

// Cuts the domain into a grid of equal blocks, and maps points and cells to their ranks.

#include <span>

#include "balance/policy.hpp"
#include "traces/grid.hpp"

namespace ballast {

/// A place among the blocks, or their number on each axis.
using Block = std::array<std::size_t, 3>;

/// The geometric start: equal blocks, one a rank.
class GeometricBlocks {
 public:
  /// Cuts the declared box or, on an unbounded axis, the extent of `first_cells`. Ranks count along x first.
  GeometricBlocks(const Grid& grid, std::span<const CellId> first_cells, std::size_t ranks,
                  std::span<const std::size_t> rank_grid);
  /// Ranks count along x last, as in a Cartesian communicator.
  GeometricBlocks(const Grid& grid, const std::array<Axis, 3>& box, const Block& blocks)
      : grid_(grid), box_(box), blocks_(blocks), axes_by_stride_{0, 1, 2} {}

  /// A point outside the box goes to the nearest block.
  [[nodiscard]] Rank rank_at(const Point& point) const;
  /// By the cell's centre.
  [[nodiscard]] Rank rank_of(const CellId& cell) const { return rank_at(grid_.middle_of(cell)); }
  [[nodiscard]] Rank rank_in(const Block& block) const;
  [[nodiscard]] Block block_of(Rank rank) const;
  [[nodiscard]] const Block& blocks() const { return blocks_; }
  [[nodiscard]] const std::array<Axis, 3>& box() const { return box_; }

 private:
  void choose_blocks(std::size_t ranks);

  Grid grid_;
  std::array<Axis, 3> box_;
  Block blocks_{1, 1, 1};
  /// The largest stride first.
  std::array<std::size_t, 3> axes_by_stride_{2, 1, 0};
};

/// Throws an InputError unless `rank_grid` is empty or makes one block for each rank.
void check_rank_grid(std::span<const std::size_t> rank_grid, std::size_t ranks, std::size_t dimensions);

}  // namespace ballast
