#pragma once

// From flags, or a study's keys, to a scenario.

#include "replay/scenario.hpp"
#include "support/choice.hpp"

namespace ballast {

inline constexpr std::array<Choice<NetworkDetail>, 3> network_details{
    {{"merged", NetworkDetail::merged}, {"exact", NetworkDetail::exact}, {"folded", NetworkDetail::folded}}};

/// The keys that make a scenario, but for its trace, as flags or in a study.
[[nodiscard]] std::vector<std::string> scenario_keys();

/// Those keys' values, checked. The platform is not read yet.
struct ScenarioRequest {
  /// The trace's header gives the engine, the start, the ownership and the delivery where the settings do
  /// not.
  explicit ScenarioRequest(std::span<const Setting> settings, const Header* header = nullptr);

  /// With no trace, platform or allocation.
  Scenario scenario;
  Setting platform;
  RankRequest ranks;
};

/// A SimGrid file, the name of a ready platform, or a YAML file with one cluster.
[[nodiscard]] PlatformFile platform_in(const Setting& setting);

}  // namespace ballast
