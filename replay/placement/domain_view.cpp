#include "replay/placement/domain_view.hpp"

#include <cmath>

namespace ballast {

namespace {

constexpr std::size_t pictured_steps = 12;
constexpr std::size_t most_tiles = 20'000;

struct PlacedShare {
  CellId block;
  std::uint32_t share;
};

}  // namespace

bool is_pictured(std::size_t step, std::size_t steps) {
  const auto picture = [=](std::size_t index) { return index * (pictured_steps - 1) / (steps - 1); };
  return step == 0 || picture(step) != picture(step - 1);
}

std::vector<Tile> tiles_of(std::size_t index, const Grid& grid, const Step& step, const Holdings& holdings) {
  std::vector<PlacedShare> shares;
  for (std::size_t cell = 0; cell < step.cells.size(); ++cell) {
    for (std::uint32_t share = holdings.first_share[cell]; share < holdings.first_share[cell + 1]; ++share)
      shares.push_back({step.cells[cell], share});
  }
  const auto starts_block = [&](std::size_t i) { return i == 0 || shares[i].block != shares[i - 1].block; };
  double size = grid.cell_size;
  for (std::size_t blocks = step.cells.size(); blocks > most_tiles; size *= 2) {
    for (PlacedShare& placed : shares) {
      for (std::int32_t& id : placed.block) id = (id + 1) >> 1;
    }
    sort_by_cell(shares, &PlacedShare::block);
    blocks = 0;
    for (std::size_t i = 0; i < shares.size(); ++i) blocks += starts_block(i) ? 1 : 0;
  }

  std::vector<Tile> tiles;
  double heaviest_flops = 0;
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const auto& [block, share] = shares[i];
    if (starts_block(i)) {
      tiles.push_back({.step = index, .size = size});
      for (std::size_t axis = 0; axis < grid.domain.dimensions; ++axis)
        tiles.back().middle[axis] = (block[axis] - 0.5) * size;
      heaviest_flops = -1;
    }
    const double flops = holdings.loads.own_flops(share);
    if (flops > heaviest_flops) tiles.back().rank = holdings.rank[share];
    heaviest_flops = std::max(heaviest_flops, flops);
    tiles.back().agents += holdings.loads[share][Columns::agents];
    tiles.back().own_flops += flops;
  }
  return tiles;
}

}  // namespace ballast
