#pragma once

// The exchange that ends a step, in which all ranks learn each other's times and cells.

#include "emulation/engine/movement.hpp"

namespace ballast {

/// What every rank knows after a step. The lists of numbers have an entry for each rank.
struct LoadExchange {
  std::vector<double> compute_s;
  std::vector<double> agents_before;
  /// What the rebalance that opened the step took, as a mean over the ranks.
  double rebalance_s = 0;
  /// Agents in a cell that turns out to be another rank's: a new cell, or one too far off for the hand-over.
  std::vector<Transfer> transfers;
};

/// A collective call. Shares each rank's time and how its cells changed since it held `cells_before`, and
/// brings the directory and `agents_of_rank` up to date.
[[nodiscard]] LoadExchange take_load_exchange(RankState& rank, std::span<const CellId> cells_before);

}  // namespace ballast
