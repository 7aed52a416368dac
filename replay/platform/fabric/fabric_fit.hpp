#pragma once

// From benchmarks' tables to a network.

#include <span>

#include "replay/platform/fabric/benchmarks.hpp"

namespace ballast {

struct FittedFabric {
  Fabric fabric;
  /// What had to be assumed, the gravest first.
  std::vector<std::string> assumptions;
  /// What each file was taken for.
  std::vector<std::string> readings;
};

/// Throws an InputError if nothing crosses the network and there is more than one node.
[[nodiscard]] FittedFabric fit_fabric(std::span<const BenchmarkTable> tables, std::size_t nodes,
                                      std::size_t cores_per_node);

/// From ping-pongs alone. Either may be empty.
[[nodiscard]] Fabric fabric_of_ping_pongs(const Curve& within_node, const Curve& between_nodes);

}  // namespace ballast
