#include "balance/geometric.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace ballast {

void check_rank_grid(std::span<const std::size_t> rank_grid, std::size_t ranks, std::size_t dimensions) {
  if (rank_grid.empty()) return;
  const std::size_t blocks = std::accumulate(rank_grid.begin(), rank_grid.end(), 1UL, std::multiplies{});
  if (blocks != ranks) {
    throw InputError({},
                     fmt::format("the rank grid {} makes {} blocks, but there are {} ranks",
                                 fmt::join(rank_grid, "x"), blocks, ranks),
                     "make the two equal, or leave the rank grid out");
  }
  if (rank_grid.size() > dimensions && rank_grid.back() > 1) {
    throw InputError(
        {}, fmt::format("the rank grid {} cuts a third axis, but there are 2", fmt::join(rank_grid, "x")),
        "give two numbers, as in 4x2");
  }
}

GeometricBlocks::GeometricBlocks(const Grid& grid, std::span<const CellId> first_cells, std::size_t ranks,
                                 std::span<const std::size_t> rank_grid)
    : grid_(grid), box_(grid.domain.axes) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (axis < grid.domain.dimensions && box_[axis].boundary != Boundary::unbounded) continue;
    box_[axis] = grid.extent(axis, 0);
    if (first_cells.empty()) continue;
    const auto [least, most] =
        std::ranges::minmax(first_cells, {}, [=](const CellId& cell) { return cell[axis]; });
    box_[axis] = {Boundary::bounded, grid.extent(axis, least[axis]).low, grid.extent(axis, most[axis]).high};
  }
  check_rank_grid(rank_grid, ranks, grid.domain.dimensions);
  if (rank_grid.empty()) choose_blocks(ranks);
  std::ranges::copy(rank_grid, blocks_.begin());
}

/// First leaves as few blocks as can be thinner than a cell, then cuts the least surface.
void GeometricBlocks::choose_blocks(std::size_t ranks) {
  std::pair<double, double> best{0, std::numeric_limits<double>::infinity()};
  for (std::size_t z = 1; z <= (grid_.domain.dimensions == 3 ? ranks : 1); ++z) {
    if (ranks % z != 0) continue;
    for (std::size_t y = 1; y <= ranks / z; ++y) {
      if (ranks / z % y != 0) continue;
      const std::array<std::size_t, 3> blocks{ranks / z / y, y, z};
      double usable = 1;
      double surface = 0;
      for (std::size_t axis = 0; axis < grid_.domain.dimensions; ++axis) {
        const auto count = static_cast<double>(blocks[axis]);
        usable *= std::min(count, std::ceil(snap_to_whole(box_[axis].length() / grid_.cell_size)));
        surface += count / box_[axis].length();
      }
      if (usable > best.first || (usable == best.first && surface < best.second * (1 - 1e-12))) {
        best = {usable, surface};
        blocks_ = blocks;
      }
    }
  }
}

Rank GeometricBlocks::rank_at(const Point& point) const {
  Block block{};
  for (std::size_t axis = 0; axis < grid_.domain.dimensions; ++axis) {
    if (blocks_[axis] == 1 || box_[axis].length() == 0) continue;
    const auto count = static_cast<double>(blocks_[axis]);
    const double place = (point[axis] - box_[axis].low) * count / box_[axis].length();
    block[axis] = static_cast<std::size_t>(std::clamp(snap_to_whole(place), 0.0, count - 1));
  }
  return rank_in(block);
}

Rank GeometricBlocks::rank_in(const Block& block) const {
  std::size_t rank = 0;
  for (const std::size_t axis : axes_by_stride_) rank = rank * blocks_[axis] + block[axis];
  return static_cast<Rank>(rank);
}

Block GeometricBlocks::block_of(Rank rank) const {
  Block block{};
  std::size_t rest = rank;
  for (auto axis = axes_by_stride_.rbegin(); axis != axes_by_stride_.rend(); rest /= blocks_[*axis++])
    block[*axis] = rest % blocks_[*axis];
  return block;
}

}  // namespace ballast
