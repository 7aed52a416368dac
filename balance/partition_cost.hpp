#pragma once

// Fitted models of what a rebalance costs in partitioning, messages and packing.

#include <array>
#include <cstddef>
#include <string_view>

namespace ballast {

struct PartitionSize {
  std::size_t cells = 0;
  std::size_t pins = 0;
  std::size_t ranks = 1;
};

/// What a small message and a further byte cost, between hosts (far) and within one (near).
struct PartitionNetwork {
  std::size_t ranks_per_host = 1;
  double far_hop_s = 0;
  double near_hop_s = 0;
  double far_byte_s = 0;
  double near_byte_s = 0;
};

[[nodiscard]] inline bool is_phg(std::string_view balancer) { return balancer.starts_with("phg"); }
/// Zoltan's others.
[[nodiscard]] inline bool is_geometric(std::string_view balancer) {
  return balancer == "rcb" || balancer == "rib" || balancer == "hsfc";
}

/// Building the hypergraph and partitioning it costs each rank a weighted sum of these terms.
/// docs/validation.md says how the weights were fitted, and how well.
using ComputeTerms = std::array<double, 10>;
using NetworkTerms = std::array<double, 15>;
[[nodiscard]] ComputeTerms compute_terms(std::string_view balancer, const PartitionSize& size);
[[nodiscard]] NetworkTerms network_terms(const PartitionSize& size, const PartitionNetwork& network);

struct PartitionFit {
  std::string_view name;  ///< The balancer's.
  ComputeTerms flops;
  /// At least nine in ten held-out timings lay within 1 + this times the fit, either way.
  double error_fraction = 0;
  NetworkTerms network{};
};

[[nodiscard]] double partition_flops(std::string_view balancer, const PartitionSize& size);
[[nodiscard]] double partition_error_fraction(std::string_view balancer);
/// For PHG this is a fit. For any other balancer it is only a guess, as a replay times their real messages.
[[nodiscard]] double partition_network_s(std::string_view balancer, const PartitionSize& size,
                                         const PartitionNetwork& network);

/// The work of packing, or of unpacking, on a rank that must also sort all that it holds again.
[[nodiscard]] double packing_flops(double moved_bytes, double held_bytes);
/// What each rank spends on learning where so many cells go.
[[nodiscard]] double announcement_flops(double moved_cells);
[[nodiscard]] double packing_error_fraction();

}  // namespace ballast
