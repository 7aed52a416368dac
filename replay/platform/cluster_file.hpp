#pragma once

// Clusters that are described in YAML.

#include "replay/platform/platform_file.hpp"
#include "replay/platform/pricing.hpp"
#include "support/money.hpp"

namespace ballast {

/// A cluster that could be bought or rented.
struct Candidate {
  std::string name;
  PlatformFile platform;
  Pricing pricing;
  /// In place of what the platform's hosts say, if it is not empty.
  std::string wattage;
  std::optional<std::size_t> most_nodes;
};

[[nodiscard]] bool names_cluster_file(const std::filesystem::path& path);

/// Reads one cluster or a list of them, in the few keys that docs/platforms.md gives.
[[nodiscard]] std::vector<Candidate> read_cluster_file(const std::filesystem::path& path, Currency& currency);

/// SimGrid's form of a node's power. With no figure for an idle node, it draws the same all the time.
[[nodiscard]] std::string wattage_of(const Setting& watts, const Setting* idle_watts);
[[nodiscard]] double years_in(const Setting& years);
/// As in "64" or "2x32".
[[nodiscard]] std::size_t cores_in(const Setting& cores);

/// From whichever is given, with a note on what that assumes.
[[nodiscard]] double core_speed_flops_per_s(const Setting* speed, const Setting* clock,
                                            std::vector<std::string>& notes);

}  // namespace ballast
