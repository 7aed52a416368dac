#pragma once

// Arithmetic on points, for models that move their agents.

#include <cmath>

#include "traces/grid.hpp"

namespace ballast {

[[nodiscard]] inline Point operator+(const Point& a, const Point& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
[[nodiscard]] inline Point operator*(double scale, const Point& a) {
  return {scale * a[0], scale * a[1], scale * a[2]};
}
[[nodiscard]] inline double squared_length(const Point& a) { return a[0] * a[0] + a[1] * a[1] + a[2] * a[2]; }
[[nodiscard]] inline double length(const Point& a) { return std::sqrt(squared_length(a)); }

/// `a`, shortened to `most` if it is longer.
[[nodiscard]] inline Point capped(const Point& a, double most) {
  return length(a) > most ? most / length(a) * a : a;
}

}  // namespace ballast
