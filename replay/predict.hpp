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

struct Prediction {
  Header header;
  Run baseline;
  Run balanced;
  /// What the figures rest on, and where they are approximate.
  std::vector<std::string> notes;
  /// Whether the runs are replays, and not the engine itself.
  bool replayed = true;

  [[nodiscard]] double gain() const;
  /// Each step's work spread perfectly over ranks of these speeds, with no communication.
  [[nodiscard]] double ideal_makespan_s(const Allocation& allocation) const;
};

enum class Keep { steps, steps_and_ranks };

/// Replays the scenario with and without balancing, side by side in two child processes.
[[nodiscard]] Prediction predict(const Scenario& scenario, Keep keep = Keep::steps);

}  // namespace ballast
