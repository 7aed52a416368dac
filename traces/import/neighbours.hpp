#pragma once

// Counts each agent's neighbours within a range, to estimate the work of pairs.

#include <span>
#include <vector>

#include "traces/grid.hpp"

namespace ballast {

/// By rows.
using Matrix = std::array<Point, 3>;

inline constexpr Matrix identity{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

[[nodiscard]] inline Point operator*(const Matrix& matrix, const Point& point) {
  Point product{};
  for (std::size_t row = 0; row < 3; ++row)
    product[row] = matrix[row][0] * point[0] + matrix[row][1] * point[1] + matrix[row][2] * point[2];
  return product;
}

/// Not finite if there is none.
[[nodiscard]] Matrix inverse_of(const Matrix& matrix);

/// How far apart on one axis two points can lie whose true distance is 1, if `shape` makes offsets true.
[[nodiscard]] double widest_stretch(const Matrix& shape, std::size_t dimensions);

/// Who does the work of a pair: each a half, or the one that lies lower on the last axis.
enum class PairShare { both, lower };

/// For each point, the others that are nearer than `range`, or under `lower` twice those above it. The points
/// lie within the domain.
[[nodiscard]] std::vector<std::uint32_t> count_neighbours(const Domain& domain, const Matrix& shape,
                                                          std::span<const Point> points, double range,
                                                          PairShare share = PairShare::both);

}  // namespace ballast
