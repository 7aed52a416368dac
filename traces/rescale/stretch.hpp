#pragma once

// The affine map from a small run's domain to a large run's.

#include "traces/step.hpp"

namespace ballast {

/// Carries places in a small run over to a large one, axis by axis: from box to box where the axis has
/// bounds, and elsewhere so that the agents' mean and spread agree.
class Stretch {
 public:
  /// The two steps are at the same stage of their runs.
  Stretch(const Grid& small, const Step& small_step, const Grid& large, const Step& large_step);

  [[nodiscard]] const Point& factors() const { return factors_; }
  /// Where the middle of a cell of the small run lies in the large one.
  [[nodiscard]] Point place_of(const CellId& small_cell) const;

 private:
  Grid small_;
  Point factors_{1, 1, 1};
  Point shifts_{};
};

}  // namespace ballast
