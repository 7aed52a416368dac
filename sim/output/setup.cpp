#include "sim/output/setup.hpp"

#include "replay/placement/start.hpp"
#include "sim/output/units.hpp"

namespace ballast {

Json setup_of(const Scenario& scenario, const Header& header, const ReplayFacts& facts) {
  const std::optional<std::size_t> ranks =
      scenario.allocation.hosts.empty() ? std::nullopt : std::optional(scenario.allocation.ranks());
  return {{"engine", scenario.engine.name},
          {"start", describe_start(header, scenario.engine, scenario.policy, ranks, facts.blocks)}};
}

std::string show_setup(const Json& setup) {
  return fmt::format("engine: {}; start: {}\n", show_value(setup.at("engine")),
                     show_value(setup.at("start")));
}

}  // namespace ballast
