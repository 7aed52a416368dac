#pragma once

// Which copies of agents the boxes of a tiling send each other.

#include "replay/placement/tiling.hpp"
#include "replay/steps/stage.hpp"

namespace ballast {

struct Ghosts {
  /// Two for each axis: downwards, and then upwards. Every box in range gets a packet, even an empty one.
  Rounds rounds;
  /// For each rank: its agents with their ghosts, and those of its own that another rank gets.
  std::vector<double> visible;
  std::vector<double> external;
};

/// A box passes on the ghosts that it got along earlier axes, which is how corners travel.
[[nodiscard]] Ghosts ghosts_of(const Tiling& tiling, const Domain& domain, std::span<const Point> agents,
                               double range, double bytes_of_each);

}  // namespace ballast
