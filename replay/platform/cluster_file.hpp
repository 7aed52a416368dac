#pragma once

// Clusters that are described in YAML.

#include "replay/platform/platform_file.hpp"
#include "support/yaml_settings.hpp"

namespace ballast {

/// A cluster that could be bought or rented.
struct Candidate {
  std::string name;
  PlatformFile platform;
  /// Of a node: to buy it or, if `hourly`, to rent it for an hour.
  std::optional<double> price;
  bool hourly = false;
  /// In place of what the platform's hosts say, if it is not empty.
  std::string wattage;
  std::optional<std::size_t> most_nodes;
};

[[nodiscard]] bool names_cluster_file(const std::filesystem::path& path);

/// Reads one cluster or a list of them, in the few keys that docs/platforms.md gives.
[[nodiscard]] std::vector<Candidate> read_cluster_file(const std::filesystem::path& path);

/// SimGrid's form of a node's power. With no figure for an idle node, it draws the same all the time.
[[nodiscard]] std::string wattage_of(const Setting& watts, const Setting* idle_watts);
[[nodiscard]] double price_in(const Setting& price);

}  // namespace ballast
