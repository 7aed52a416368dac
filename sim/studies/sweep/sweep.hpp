#pragma once

// Replays the cases of a study.

#include "sim/studies/journal.hpp"
#include "sim/studies/sweep/cases.hpp"

namespace ballast {

/// Every `count`th case. Shard 0 is shard `count`, so scripts may count from 0 or from 1.
struct Shard {
  std::size_t number = 1;
  std::size_t count = 1;

  [[nodiscard]] bool has(std::size_t index) const { return (index + 1) % count == number % count; }
};

/// The shard's cases that have no figures yet. One that failed is tried again.
[[nodiscard]] std::vector<std::size_t> open_cases(Cases& cases, const Journal& journal, const Shard& shard);

struct SweepEffort {
  std::size_t replays = 0;
  std::size_t shared_partitions = 0;
};

/// Replays the cases, and appends each to the shard's journal as it ends. 0 cores are all.
SweepEffort replay_cases(Cases& cases, std::span<const std::size_t> open, Journal& journal,
                         const Shard& shard, std::size_t cores);

}  // namespace ballast
