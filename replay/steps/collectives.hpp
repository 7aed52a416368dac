#pragma once

// What all ranks do together.

#include <span>

#include "replay/engine/description.hpp"
#include "replay/steps/stage.hpp"

namespace ballast {

/// Appends the two stages, up a tree and down again, by which every rank gets every rank's part.
void append_collective(std::span<const double> part_bytes, Activity activity, std::vector<Stage>& stages);

/// By recursive doubling. Ranks past a power of two first give their parts to their neighbours, and hear
/// last.
[[nodiscard]] Rounds allreduce_rounds(std::size_t ranks, double bytes);

/// Appends an MPI collective, so many times in a row. In each round a rank hears from one twice as far away.
void append_rounds(const Collective& collective, std::uint64_t times, std::size_t ranks,
                   std::vector<Stage>& stages);

}  // namespace ballast
