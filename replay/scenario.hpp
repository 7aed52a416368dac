#pragma once

// The inputs of a replay.

#include <filesystem>

#include "replay/engine/description.hpp"
#include "replay/timing/target.hpp"

namespace ballast {

/// On how many ranks a replay runs the balancer. On all of them it finds the very partitions of a live run,
/// but PHG takes several times as long as on one.
enum class Partitioning { automatic, serial, parallel };

/// Up to where `automatic` is parallel. Beyond, one call of Zoltan would take minutes.
inline constexpr std::size_t most_parallel_zoltan_ranks = 1024;
inline constexpr std::size_t most_parallel_ranks = 4096;

/// Everything that a replay depends on.
struct Scenario : Target {
  std::filesystem::path trace;
  EngineDescription engine;
  Policy policy;
  Partitioning partitioning = Partitioning::automatic;

  [[nodiscard]] bool partitions_in_parallel() const;
};

}  // namespace ballast
