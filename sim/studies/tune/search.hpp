#pragma once

// Which policy to try next.

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace ballast {

/// One combination of the settings that are searched.
struct Trial {
  std::string balancer;
  /// The threshold or, for a periodic trigger, the period.
  double patience = 0;
  double grid_size = 1;
  double tolerance_fraction = 0;
  bool started = false;
  /// Once it is known. Infinite if the replay failed.
  std::optional<double> makespan_s;
};

/// Where to begin: each balancer at the same middling settings, and PHG last, when there is a run to beat.
/// These are positions in `trials`.
[[nodiscard]] std::vector<std::size_t> first_trials(std::span<const Trial> trials);

/// The open trial that promises most to beat the best one, by a Gaussian process over those known.
[[nodiscard]] std::optional<std::size_t> next_trial(std::span<const Trial> trials);

}  // namespace ballast
