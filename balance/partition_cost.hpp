#pragma once

#include <cstddef>

namespace ballast {

/// What every rank spends on building the hypergraph and partitioning it. docs/method.md has the formula.
struct PartitionCost {
  double flops = 0;
  /// Small messages that follow one another, each costing the network's latency.
  double message_hops = 0;
};

[[nodiscard]] PartitionCost partition_cost(std::size_t cells, std::size_t pins, std::size_t ranks);

/// The work of packing, or of unpacking, agents that migrate.
[[nodiscard]] double packing_flops(double agents, double state_bytes);

}  // namespace ballast
