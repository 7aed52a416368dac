#pragma once

// The messages of the collectives that a recorded program's tasks call.

#include "replay/steps/stage.hpp"
#include "traces/call_order.hpp"

namespace ballast {

/// The tasks of one rank first join their parts, at no cost. The collectives run side by side.
[[nodiscard]] Rounds collective_rounds(std::span<const CallOrder::Collective> collectives,
                                       const Placement& rank_of_cell);

}  // namespace ballast
