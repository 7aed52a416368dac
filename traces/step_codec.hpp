#pragma once

// Turns a step into bytes and back.

#include <string>
#include <string_view>

#include "traces/step.hpp"

namespace ballast {

/// Agent rows take most of the time to decode, and a fixed placement of cells does not need them.
enum class Detail { cells, agents };

/// The bytes of one frame before compression, as docs/trace-format.md lays them out.
[[nodiscard]] std::string encode_step(const Step& step, const Header& header);

/// The sizes of the step before, which a step's moves and origins point into.
struct PreviousSizes {
  std::size_t cells = 0;
  std::size_t agent_rows = 0;
};

/// Throws std::out_of_range if the bytes are no valid step.
[[nodiscard]] Step decode_step(std::string_view bytes, const Header& header, const PreviousSizes& previous,
                               Detail detail);

}  // namespace ballast
