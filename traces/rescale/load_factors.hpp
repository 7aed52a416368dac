#pragma once

#include "traces/step.hpp"

namespace ballast {

/// How much more an agent of the large run does than one of the small run, column by column: a regression
/// through the origin, over pairs of steps.
class LoadFactors {
 public:
  void add(const Step& small, const Step& large);

  [[nodiscard]] double of(std::size_t column) const;
  /// Scales the loads, and gives the step the large run's cost of a look.
  void apply(Step& step) const;

 private:
  /// An agent's mean load in each pair of steps.
  LoadTable small_;
  LoadTable large_;
  std::vector<double> scan_flops_;
};

}  // namespace ballast
