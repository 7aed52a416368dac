#pragma once

// A baseline and a balanced run, side by side.

#include <memory>

#include "replay/jobs/child_replay.hpp"
#include "replay/range/uncertainty.hpp"
#include "traces/header.hpp"

namespace ballast {

/// By what fraction a makespan lies above another.
[[nodiscard]] inline double excess_of(double longer_s, double yardstick_s) {
  return yardstick_s > 0 ? longer_s / yardstick_s - 1 : 0;
}

struct Prediction {
  Header header;
  /// With several seeds, the runs of the one with the median gain.
  Run baseline;
  Run balanced;
  /// What the figures rest on, and where they are approximate.
  std::vector<std::string> notes;
  /// By rising gain. Empty if the runs are not replays, but the engine itself.
  std::vector<SeedResult> seeds;
  /// Only of replays.
  std::optional<Uncertainty> uncertainty;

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
    "than others; leave out --network folded for a figure that matters.";

struct PredictOptions {
  /// How many seeds to try, from the policy's upwards.
  std::size_t repeats = 1;
  bool keep_rank_records = false;
};

/// Replays the scenario with and without balancing, in child processes that run side by side.
[[nodiscard]] Prediction predict(const Scenario& scenario, const PredictOptions& options = {});

}  // namespace ballast
