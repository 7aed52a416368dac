#pragma once

// The search for the best steps to rebalance at.

#include <functional>

#include "replay/scenario.hpp"
#include "support/shared_cache.hpp"

namespace ballast {

/// Searches for the steps at whose start the scenario's balancer should run, and calls `step_done` after each
/// step. It starts SimGrid, so it must run in a child process.
[[nodiscard]] std::vector<std::size_t> best_schedule(const Scenario& scenario, std::size_t cores,
                                                     SharedCache& partitions,
                                                     const std::function<void()>& step_done);

}  // namespace ballast
