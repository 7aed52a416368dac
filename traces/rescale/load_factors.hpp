#pragma once

// Estimates how an agent's load, births and moves scale from a small run to a large one.

#include "traces/step.hpp"

namespace ballast {

/// How much more an agent of the large run does than one of the small run, column by column: a regression
/// through the origin, over pairs of steps.
class LoadFactors {
 public:
  void add(const Step& small, const Step& large);
  /// Scales the loads, and gives the step the large run's cost of a look.
  void apply(Step& step) const;
  /// The most that any column's ratio has changed from the first pair to the last, as a factor of 1 or more.
  [[nodiscard]] double drift() const;

 private:
  [[nodiscard]] double factor_of(std::size_t column) const;
  [[nodiscard]] double factor_of_count(std::size_t column, const Step& step) const;

  /// An agent's mean load in each pair of steps.
  LoadTable small_;
  LoadTable large_;
  std::vector<double> scan_flops_;
};

/// Births or moves, counted over some steps.
struct Events {
  double count = 0;
  double agent_steps = 0;
};

/// The large run's rate over the small one's, unless chance could explain that it is not `expected`.
[[nodiscard]] double rate_factor(const Events& small, const Events& large, double expected);

}  // namespace ballast
