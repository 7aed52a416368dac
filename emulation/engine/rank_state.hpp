#pragma once

// One live rank's model, agents, directory and clock, in one place.

#include <map>
#include <numeric>

#include "emulation/engine/cell_links.hpp"
#include "emulation/engine/directory.hpp"
#include "emulation/engine/messaging.hpp"
#include "emulation/engine/population.hpp"

namespace ballast {

/// What the parts of the engine share on one rank.
struct RankState {
  explicit RankState(const Job& job)
      : model(model_of(job)),
        policy(policy_from(job.policy)),
        hand_over_reach(model.header().widest_reach()),
        links(model),
        ledger(job),
        population(model),
        agents_of_rank(world.ranks) {}

  /// As they were when they were first asked for in this step.
  const Routes& routes(std::int32_t reach) {
    const auto [entry, is_new] = routes_by_reach.try_emplace(reach);
    Routes& found = entry->second;
    if (is_new)
      ledger.upkeep([&] { found = directory.routes(model.grid, reach, population.cells(), world.rank); });
    return found;
  }

  [[nodiscard]] std::size_t all_agents() const {
    return static_cast<std::size_t>(std::accumulate(agents_of_rank.begin(), agents_of_rank.end(), 0.0));
  }

  World world;
  Model model;
  Policy policy;
  std::int32_t hand_over_reach;
  CellLinks links;
  Ledger ledger;
  Population population;
  Directory directory;
  /// At the start of the step.
  std::vector<double> agents_of_rank;
  std::map<std::int32_t, Routes> routes_by_reach;
};

}  // namespace ballast
