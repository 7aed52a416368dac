#pragma once

// A halo exchange in two rounds for each axis, downwards and then upwards, as in LAMMPS.

#include "balance/geometric.hpp"
#include "replay/placement/holdings.hpp"
#include "replay/steps/stage.hpp"

namespace ballast {

/// What is for a diagonal neighbour comes from the face neighbour that got it in an earlier round.
[[nodiscard]] Rounds rounds_among_blocks(std::span<const Message> messages, const GeometricBlocks& blocks);

/// For regions of any shape: a message goes straight, in the round of the axis that parts its ranks most.
[[nodiscard]] Rounds rounds_among_tiles(std::span<const Message> messages, const Step& step,
                                        const Holdings& holdings, std::size_t ranks);

}  // namespace ballast
