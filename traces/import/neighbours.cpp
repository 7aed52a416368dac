#include "traces/import/neighbours.hpp"

#include <fmt/format.h>

#include <cmath>

#include "support/input_error.hpp"
#include "support/interrupt.hpp"
#include "traces/zones.hpp"

namespace ballast {

namespace {

constexpr std::size_t most_agents_in_reach = 50'000;

Point offset_between(const Domain& domain, const Matrix& shape, const Point& from, const Point& to) {
  Point offset{};
  for (std::size_t axis = 0; axis < domain.dimensions; ++axis) {
    const Axis& bounds = domain.axes[axis];
    offset[axis] = to[axis] - from[axis];
    if (bounds.boundary == Boundary::periodic && std::abs(offset[axis]) > bounds.length() / 2)
      offset[axis] -= std::copysign(bounds.length(), offset[axis]);
  }
  return shape * offset;
}

std::uint32_t halves_of_pair(const Point& offset, double range, PairShare share) {
  if (offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2] >= range * range) return 0;
  if (share == PairShare::both || offset == Point{}) return 1;
  return std::tuple{offset[2], offset[1], offset[0]} > std::tuple{0.0, 0.0, 0.0} ? 2 : 0;
}

}  // namespace

Matrix inverse_of(const Matrix& matrix) {
  const auto cofactor = [&](std::size_t row, std::size_t column) {
    const Point& a = matrix[(row + 1) % 3];
    const Point& b = matrix[(row + 2) % 3];
    return a[(column + 1) % 3] * b[(column + 2) % 3] - a[(column + 2) % 3] * b[(column + 1) % 3];
  };
  const double determinant =
      matrix[0][0] * cofactor(0, 0) + matrix[0][1] * cofactor(0, 1) + matrix[0][2] * cofactor(0, 2);
  Matrix inverse{};
  for (std::size_t i = 0; i < 9; ++i) inverse[i % 3][i / 3] = cofactor(i / 3, i % 3) / determinant;
  return inverse;
}

double widest_stretch(const Matrix& shape, std::size_t dimensions) {
  const Matrix inverse = inverse_of(shape);
  double widest = 0;
  for (std::size_t axis = 0; axis < dimensions; ++axis)
    widest = std::max(widest, std::hypot(inverse[axis][0], inverse[axis][1], inverse[axis][2]));
  return snap_to_whole(widest);
}

std::vector<std::uint32_t> count_neighbours(const Domain& domain, const Matrix& shape,
                                            std::span<const Point> points, double range, PairShare share) {
  std::vector<std::uint32_t> counts(points.size());
  if (range == 0) return counts;
  const Grid bins{domain, range * widest_stretch(shape, domain.dimensions)};
  std::vector<std::pair<CellId, std::uint32_t>> order(points.size());
  for (std::uint32_t i = 0; i < points.size(); ++i) order[i] = {bins.cell_of(points[i]), i};
  sort_by_cell(order, &std::pair<CellId, std::uint32_t>::first);
  std::vector<CellId> cells;
  std::vector<Point> sorted;
  for (const auto& [cell, point] : order) {
    cells.push_back(cell);
    sorted.push_back(points[point]);
  }

  const ZoneFinder finder(bins, 1, cells);
  std::vector<std::uint32_t> zone;
  for (std::uint32_t i = 0; i < cells.size(); ++i) {
    if (i == 0 || cells[i] != cells[i - 1]) {
      stop_if_interrupted();
      zone.clear();
      finder.append_zone(cells[i], zone);
    }
    if (zone.size() > most_agents_in_reach) {
      throw InputError({},
                       fmt::format("a range of {} brings more than the limit of {} agents near one", range,
                                   most_agents_in_reach),
                       "shorten --range, or leave out --flops-per-pair");
    }
    std::uint32_t near = 0;
    for (const std::uint32_t other : zone)
      near += other != i
                  ? halves_of_pair(offset_between(domain, shape, sorted[i], sorted[other]), range, share)
                  : 0;
    counts[order[i].second] = near;
  }
  return counts;
}

}  // namespace ballast
