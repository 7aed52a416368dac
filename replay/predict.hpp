#pragma once

#include <memory>

#include "replay/run.hpp"
#include "support/files.hpp"
#include "traces/header.hpp"

namespace ballast {

struct Run {
  std::vector<StepRecord> steps;
  RunSummary summary;
  /// If asked for: every RankRecord, step by step. On disk, since there may be millions.
  std::shared_ptr<std::FILE> rank_records;
};

void append_rank_records(std::FILE* file, std::span<const RankRecord> records);

/// The figures of one seed of the partitioner.
struct SeedResult {
  std::uint32_t seed = 0;
  double baseline_makespan_s = 0;
  double makespan_s = 0;
  std::size_t rebalances = 0;

  [[nodiscard]] double gain() const {
    return baseline_makespan_s > 0 ? 1 - makespan_s / baseline_makespan_s : 0;
  }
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
    return SeedResult{0, baseline.summary.makespan_s, balanced.summary.makespan_s}.gain();
  }
  [[nodiscard]] const SeedResult& median_seed() const { return seeds[(seeds.size() - 1) / 2]; }
  /// Each step's work spread perfectly over ranks of these speeds, with no communication.
  [[nodiscard]] double ideal_makespan_s(const Allocation& allocation) const;
};

struct PredictOptions {
  /// How many seeds to try, from the policy's upwards.
  std::size_t repeats = 1;
  bool keep_rank_records = false;
};

/// Replays the scenario with and without balancing, in child processes that run side by side.
[[nodiscard]] Prediction predict(const Scenario& scenario, const PredictOptions& options = {});

}  // namespace ballast
