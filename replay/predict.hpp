#pragma once

// A baseline and a balanced run, side by side.

#include <memory>

#include "replay/jobs/child_replay.hpp"
#include "traces/header.hpp"

namespace ballast {

[[nodiscard]] inline double gain_of(double baseline_makespan_s, double makespan_s) {
  return baseline_makespan_s > 0 ? 1 - makespan_s / baseline_makespan_s : 0;
}

/// By what fraction a makespan lies above another.
[[nodiscard]] inline double excess_of(double longer_s, double yardstick_s) {
  return yardstick_s > 0 ? longer_s / yardstick_s - 1 : 0;
}

/// The figures of one seed of the partitioner.
struct SeedResult {
  std::uint32_t seed = 0;
  double baseline_makespan_s = 0;
  double makespan_s = 0;
  std::size_t rebalances = 0;

  [[nodiscard]] double gain() const { return gain_of(baseline_makespan_s, makespan_s); }
};

struct Prediction {
  Header header;
  /// With several seeds, the runs of the one with the median gain.
  Run baseline;
  Run balanced;
  /// What the figures rest on, and where they are approximate.
  std::vector<std::string> notes;
  /// By rising gain. Empty if the runs are not replays, but the engine itself.
  std::vector<SeedResult> seeds;

  [[nodiscard]] double gain() const {
    return gain_of(baseline.summary.makespan_s, balanced.summary.makespan_s);
  }
  [[nodiscard]] const SeedResult& median_seed() const { return seeds[(seeds.size() - 1) / 2]; }
  [[nodiscard]] double ideal_makespan_s(const Allocation& allocation) const {
    return std::min(baseline.ideal_makespan_s(allocation), balanced.ideal_makespan_s(allocation));
  }
};

/// What a trace's costs and the engine rest on, and where the policy makes a replay approximate.
[[nodiscard]] std::vector<std::string> trace_notes(const Header& header, const EngineDescription& engine,
                                                   const Policy& policy);
/// What a user must know of a baseline before reading its gain, the gravest first.
[[nodiscard]] std::vector<std::string> baseline_notes(const RunSummary& baseline, const ReplayFacts& facts,
                                                      std::size_t ranks);
/// What it means that a replay did not partition in parallel.
[[nodiscard]] std::string serial_note(const Policy& policy);
inline constexpr const char* folding_note =
    "All-to-all traffic was folded onto fewer flows, which can be a fifth off if some ranks send far more "
    "than others; --network exact simulates each message, slowly.";

struct PredictOptions {
  /// How many seeds to try, from the policy's upwards.
  std::size_t repeats = 1;
  bool keep_rank_records = false;
};

/// Replays the scenario with and without balancing, in child processes that run side by side.
[[nodiscard]] Prediction predict(const Scenario& scenario, const PredictOptions& options = {});

}  // namespace ballast
