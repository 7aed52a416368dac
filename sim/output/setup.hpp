#pragma once

// The engine and the start, which every result names first.

#include "replay/run.hpp"
#include "support/json.hpp"

namespace ballast {

/// With the keys `engine` and `start`. A scenario with no hosts stands for any number of ranks.
[[nodiscard]] Json setup_of(const Scenario& scenario, const Header& header, const ReplayFacts& facts = {});
/// One line.
[[nodiscard]] std::string show_setup(const Json& setup);

}  // namespace ballast
