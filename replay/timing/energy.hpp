#pragma once

// The energy of a run.

#include "replay/platform/allocation.hpp"
#include "replay/timing/run_watch.hpp"

namespace ballast {

/// Whether every host says what power it draws.
[[nodiscard]] bool has_wattage(const Allocation& allocation);

/// What the hosts use over the run whose steps `play` gives to its sink, by SimGrid's energy plug-in. A core
/// is busy while its rank computes, balances or migrates. It starts SimGrid, so it must run in a child
/// process.
[[nodiscard]] double energy_j(const Allocation& allocation, const std::function<void(const StepSink&)>& play);

}  // namespace ballast
