#pragma once

// From doubts about a prediction's inputs to the range of its answer.

#include <span>

#include "replay/range/doubts.hpp"

namespace ballast {

[[nodiscard]] inline double gain_of(double baseline_makespan_s, double makespan_s) {
  return baseline_makespan_s > 0 ? 1 - makespan_s / baseline_makespan_s : 0;
}

/// The figures of one seed of the partitioner.
struct SeedResult {
  std::uint32_t seed = 0;
  double baseline_makespan_s = 0;
  double makespan_s = 0;
  std::size_t rebalances = 0;

  [[nodiscard]] double gain() const { return gain_of(baseline_makespan_s, makespan_s); }
};

struct Range {
  double low = 0;
  double high = 0;

  [[nodiscard]] bool holds(double value) const { return low <= value && value <= high; }
  [[nodiscard]] double width() const { return high - low; }
};

struct Ranges {
  Range baseline_makespan_s;
  Range makespan_s;
  Range gain;
};

struct Uncertainty : Ranges {
  /// With the ranges that it would leave by itself.
  struct Source : Ranges {
    std::string name;
    std::string remedy;
  };

  /// The weightiest first.
  std::vector<Source> sources;

  /// The remedy that would narrow the gain's range most.
  [[nodiscard]] std::string best_remedy() const;
};

struct RunFigures {
  const RunSummary& summary;
  const ReplayFacts& facts;
};

[[nodiscard]] Uncertainty uncertainty_of(const Scenario& scenario, const Header& header, RunFigures baseline,
                                         RunFigures balanced, std::span<const SeedResult> seeds = {});

/// How many times as long as `yardstick` another run of the same trace may be predicted to take, and yet be
/// as quick. What is wrong in both alike does not count.
[[nodiscard]] double tie_factor(const Scenario& scenario, const Header& header, RunFigures yardstick);

}  // namespace ballast
