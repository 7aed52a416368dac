#pragma once

// How much memory a node needs, and whether it has that.

#include <algorithm>
#include <span>

#include "replay/platform/allocation.hpp"

namespace ballast {

/// A small program with its MPI library, before it holds any agent.
inline constexpr double bare_rank_bytes = 30e6;
/// The system needs the rest.
inline constexpr double usable_memory_fraction = 0.95;

[[nodiscard]] inline double fullest_node_bytes(const Allocation& allocation,
                                               std::span<const double> data_bytes_of_rank) {
  double most_bytes = 0;
  std::size_t rank = 0;
  for (const UsedHost& host : allocation.hosts) {
    double bytes = 0;
    for (const std::size_t end = rank + host.ranks; rank < end; ++rank)
      bytes += bare_rank_bytes + data_bytes_of_rank[rank];
    most_bytes = std::max(most_bytes, bytes);
  }
  return most_bytes;
}

/// True too if the platform does not say what it has.
[[nodiscard]] inline bool fits_in_memory(const PlatformFile& platform, double node_bytes) {
  return !platform.node_memory_bytes || node_bytes <= usable_memory_fraction * *platform.node_memory_bytes;
}

}  // namespace ballast
