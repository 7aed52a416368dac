#pragma once

#include <span>

#include "balance/policy.hpp"
#include "traces/grid.hpp"

namespace ballast {

/// The geometric start: equal blocks, one a rank, numbered along x first.
class GeometricBlocks {
 public:
  /// Cuts the declared box or, on an unbounded axis, the extent of `first_cells`.
  GeometricBlocks(const Grid& grid, std::span<const CellId> first_cells, std::size_t ranks,
                  std::span<const std::size_t> rank_grid);

  /// The block that holds the cell's centre. A cell outside the box goes to the nearest block.
  [[nodiscard]] Rank rank_of(const CellId& cell) const;
  [[nodiscard]] const std::array<std::size_t, 3>& blocks() const { return blocks_; }

 private:
  void choose_blocks(std::size_t ranks);

  Grid grid_;
  std::array<Axis, 3> box_;
  std::array<std::size_t, 3> blocks_{1, 1, 1};
};

/// Throws an InputError unless `rank_grid` is empty or makes one block for each rank.
void check_rank_grid(std::span<const std::size_t> rank_grid, std::size_t ranks, std::size_t dimensions);

}  // namespace ballast
