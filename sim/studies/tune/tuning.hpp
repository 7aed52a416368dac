#pragma once

// The search for the quickest policy.

#include "sim/studies/kept_replays.hpp"

namespace ballast {

/// A case counts as near the best if it takes at most this much longer.
inline constexpr double near_best_fraction = 0.02;

struct Tried {
  Policy policy;
  Figures figures;
};

/// A policy's makespans under seeds that played no part in finding it. It has one if no seed can change it.
struct OverSeeds {
  Tried first;
  std::vector<SeedResult> seeds;

  [[nodiscard]] double mean_s() const;
  [[nodiscard]] double mean_baseline_s() const;
};

struct Tuning {
  /// Every case whose figures are known, the quickest first.
  std::vector<Tried> tried;
  /// The first of those or, if balancing does not pay, a baseline.
  Tried best;
  /// The quickest over other seeds. Its balancer is none if none of them pays.
  OverSeeds recommended;
  /// The same for the best.
  OverSeeds best_over_seeds;
  /// At the best one's grid size.
  Figures baseline;
  /// With the best balancer, grid size and tolerance.
  std::optional<Figures> oracle;
  /// Then the oracle has only tried to end the best one's rebalancing sooner.
  bool is_oracle_brief = false;
  /// Cases that fell too far behind to be replayed to their end. They are not among those tried.
  std::size_t given_up = 0;
  std::size_t replays = 0;
  std::size_t seed_replays = 0;
  /// For each policy, whether the search came to it.
  std::vector<bool> is_searched;
};

/// A full search costs as much as dozens of replays, so for PHG it must be asked for.
enum class OracleUse { none, unless_slow, full };

struct TuningOptions {
  /// The baseline and the oracle count too.
  std::size_t most_replays = 0;
  OracleUse oracle = OracleUse::unless_slow;
  std::size_t cores = 0;
  /// If shards have left replays here, every case is replayed or taken from them, and none is searched for.
  KeptReplays* kept = nullptr;
};

/// Replays the shard's cases for a later `tune`, and returns how many replays that took.
std::size_t replay_shard(Scenario scenario, std::span<const Policy> policies, const Shard& shard,
                         const TuningOptions& options);

/// Searches the policies for the quickest on the scenario. The result does not depend on the number of cores.
[[nodiscard]] Tuning tune(const Scenario& scenario, std::span<const Policy> policies,
                          const TuningOptions& options);

}  // namespace ballast
