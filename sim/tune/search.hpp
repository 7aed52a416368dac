#pragma once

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
  /// Once it is known. Infinite if the replay failed.
  std::optional<double> makespan_s;
};

/// Where to begin: each balancer at the same middling settings. These are positions in `trials`.
[[nodiscard]] std::vector<std::size_t> first_trials(std::span<const Trial> trials);

/// Up to `count` open trials that promise most to beat the best one, by a Gaussian process over those known.
[[nodiscard]] std::vector<std::size_t> next_trials(std::span<const Trial> trials, std::size_t count);

}  // namespace ballast
