#pragma once

#include "replay/child_replay.hpp"

namespace ballast {

/// Whether every host says what power it draws.
[[nodiscard]] bool has_wattage(const Allocation& allocation);

/// What the hosts use over a run that kept its ranks' records, by SimGrid's energy plug-in. A core is busy
/// while its rank computes, balances or migrates. It starts SimGrid, so it must run in a child process.
[[nodiscard]] double energy_j(const Allocation& allocation, const Run& run);

}  // namespace ballast
