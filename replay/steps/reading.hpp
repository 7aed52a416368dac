#pragma once

// What it costs an engine to read its boards.

#include "replay/engine/description.hpp"
#include "traces/step.hpp"

namespace ballast {

/// Turns a step's costs of reading, as they were recorded, into the engine's. What does not depend on the
/// placement becomes part of the cells' own work.
void cost_reading(const EngineDescription& engine, const Header& header, Step& step);

/// What is left of it for one rank, which sees `visible` of all `posted` messages.
struct BoardOnRank {
  double readers = 0;
  double visible = 0;
  double posted = 0;
};
[[nodiscard]] double reading_flops(const EngineDescription& engine, const Header& header, const Step& step,
                                   std::size_t board, const BoardOnRank& seen);

}  // namespace ballast
