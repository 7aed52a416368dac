#pragma once

// Where a run has its agents at first.

#include "balance/geometric.hpp"
#include "replay/engine/description.hpp"
#include "traces/step.hpp"

namespace ballast {

/// What a policy's initial placement comes to, for one trace and number of ranks.
struct Start {
  Start(const Header& header, const EngineDescription& engine, const Policy& policy, std::size_t ranks);

  /// `recorded` only where the steps' own ranks can be used.
  InitialPlacement placement;
  /// Empty if the engine chooses.
  std::vector<std::size_t> rank_grid;
  /// Whether `rank_grid` is the recorded pattern, or carries it on.
  bool keeps_pattern = false;
};

/// The blocks of a geometric start. Under any start, they place a cell of which nothing else is known.
[[nodiscard]] GeometricBlocks first_cuts(const Header& header, const Step& first,
                                         const EngineDescription& engine, const Start& start,
                                         std::size_t ranks);

/// In a few words. Without a number of ranks, it holds for any. `blocks` are zeros if they are not known.
[[nodiscard]] std::string describe_start(const Header& header, const EngineDescription& engine,
                                         const Policy& policy, std::optional<std::size_t> ranks,
                                         const Block& blocks = {});

}  // namespace ballast
