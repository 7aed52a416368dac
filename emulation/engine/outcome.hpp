#pragma once

// Gathers the ranks' records and checksums into the result of a live run.

#include "balance/hypergraph.hpp"
#include "emulation/engine/rank_state.hpp"

namespace ballast {

/// A collective call after the last step. Rank 0 gets all ranks' logs as one; the others get nothing.
[[nodiscard]] Outcome collect_outcome(RankState& rank, const Job& job, const std::vector<StepRecord>& steps,
                                      const std::vector<BoardTotals>& board_log);

}  // namespace ballast
