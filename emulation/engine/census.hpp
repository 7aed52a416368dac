#pragma once

#include "emulation/engine/directory.hpp"
#include "emulation/engine/messaging.hpp"
#include "emulation/engine/population.hpp"

namespace ballast {

/// Agents that one rank must send to another, as every rank can work out.
struct Transfer {
  CellId cell{};
  Rank from = 0;
  Rank to = 0;
  std::size_t agents = 0;
};

/// What every rank knows after a step. Each list has an entry for each rank.
struct Census {
  std::vector<double> compute_s;
  std::vector<double> agents_before;
  /// After `transfers`.
  std::vector<double> agents_now;
  /// Agents in a cell that turns out to be another rank's: a new cell, or one too far off for the hand-over.
  std::vector<Transfer> transfers;
};

/// A collective call. Shares each rank's time and how its cells changed since it held `cells_before`, and
/// brings the directory up to date. `agents_before` is that of all ranks together.
[[nodiscard]] Census take_census(const World& world, const CensusHead& own, const Population& population,
                                 std::span<const CellId> cells_before, std::size_t agents_before,
                                 Ownership ownership, Directory& directory);

}  // namespace ballast
