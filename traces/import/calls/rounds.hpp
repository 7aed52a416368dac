#pragma once

// Sorts what the ranks do in a step into rounds.

#include <span>

#include "traces/import/calls/matcher.hpp"

namespace ballast {

/// Keeps each rank's order, and every message's way from its sender to its receiver. Within that, the ranks'
/// main work falls into the same rounds, so that tasks which come to share a rank do not hold each other up.
[[nodiscard]] CallOrder order_in_rounds(MatchedStep step, std::span<const std::uint32_t> cell_of_rank);

}  // namespace ballast
