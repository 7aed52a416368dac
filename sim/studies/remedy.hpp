#pragma once

// What keeps balancing from doing better, and what a change against it would bring.

#include "replay/predict.hpp"

namespace ballast {

/// A smaller gain is not worth a balancer.
inline constexpr double telling_gain = 0.01;

struct Obstacle {
  /// As a part of a sentence.
  std::string cause;
  /// Settings of `predict` that might get round it.
  std::vector<Setting> changes;
};

[[nodiscard]] std::optional<Obstacle> obstacle_in(const Prediction& prediction, const Scenario& scenario);

struct TriedRemedy {
  /// As the user would type them.
  std::string flags;
  double makespan_s = 0;
};

/// Replays the obstacle's changes, if there are any and they can be.
[[nodiscard]] std::optional<TriedRemedy> try_remedy(Scenario scenario, const Prediction& prediction);

}  // namespace ballast
