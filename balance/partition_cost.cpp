#include "balance/partition_cost.hpp"

#include <algorithm>
#include <cmath>

namespace ballast {
namespace {

constexpr double building_flops_per_pin = 400;
constexpr double partitioning_flops_per_pin_and_level = 20'000;
constexpr double collectives_per_level = 50;
constexpr double packing_flops_per_agent = 400;
constexpr double packing_flops_per_byte = 8;

}  // namespace

PartitionCost partition_cost(std::size_t cells, std::size_t pins, std::size_t ranks) {
  const auto size = static_cast<double>(cells + pins + 1);
  const auto parts = static_cast<double>(ranks);
  const double levels = std::max(1.0, std::ceil(std::log2(parts)));
  return {.flops = building_flops_per_pin * size / parts +
                   partitioning_flops_per_pin_and_level * size * levels / std::sqrt(parts),
          .message_hops = collectives_per_level * levels * levels};
}

double packing_flops(double agents, double state_bytes) {
  return packing_flops_per_agent * agents + packing_flops_per_byte * state_bytes;
}

}  // namespace ballast
