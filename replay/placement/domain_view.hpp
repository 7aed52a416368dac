#pragma once

// Who holds what, coarsely enough for a picture.

#include "replay/placement/holdings.hpp"

namespace ballast {

/// A square or cube of the domain in one step, for pictures.
struct Tile {
  std::size_t step = 0;
  Point middle{};
  double size = 0;
  /// The one that holds its heaviest part.
  Rank rank = 0;
  double agents = 0;
  double own_flops = 0;
};

/// A dozen steps are, evenly spread, with the first and the last.
[[nodiscard]] bool is_pictured(std::size_t step, std::size_t steps);

/// A tile for each cell or, where there are too many for a picture, for each block of cells.
[[nodiscard]] std::vector<Tile> tiles_of(std::size_t index, const Grid& grid, const Step& step,
                                         const Holdings& holdings);

}  // namespace ballast
