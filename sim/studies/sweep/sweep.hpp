#pragma once

// Replays the cases of a study.

#include "sim/studies/journal.hpp"
#include "sim/studies/shard.hpp"
#include "sim/studies/sweep/cases.hpp"

namespace ballast {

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
