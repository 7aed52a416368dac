#include "traces/grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "support/input_error.hpp"

namespace ballast {

double snap_to_whole(double ratio) {
  const double whole = std::round(ratio);
  return std::abs(ratio - whole) <= 1e-13 * std::abs(whole) ? whole : ratio;
}

Point Domain::confine(Point point) const {
  for (std::size_t i = 0; i < dimensions; ++i) {
    const Axis& axis = axes[i];
    if (axis.boundary == Boundary::unbounded || (point[i] > axis.low && point[i] <= axis.high)) continue;
    if (axis.boundary == Boundary::periodic) {
      point[i] -= axis.length() * (std::ceil((point[i] - axis.low) / axis.length()) - 1);
    }
    point[i] = std::clamp(point[i], std::nextafter(axis.low, axis.high), axis.high);
  }
  if (dimensions == 2) point[2] = 0;
  return point;
}

std::int32_t Grid::id_of(double coordinate) const {
  const double id = std::ceil(coordinate / cell_size);
  if (!(std::abs(id) <= largest_cell_id)) {
    throw InputError({},
                     fmt::format("with cells of size {}, the coordinate {} lies past the limit of {} cells "
                                 "from the origin",
                                 cell_size, coordinate, largest_cell_id),
                     "use larger cells");
  }
  return static_cast<std::int32_t>(id);
}

CellId Grid::cell_of(const Point& point) const {
  CellId cell{};
  for (std::size_t axis = 0; axis < domain.dimensions; ++axis) {
    cell[axis] = id_of(point[axis]);
    // Rounding can put a point on the very edge into a cell that the domain does not have.
    const Axis& bounds = domain.axes[axis];
    const bool near_edge = point[axis] - bounds.low < cell_size || bounds.high - point[axis] < cell_size;
    if (bounds.boundary != Boundary::unbounded && near_edge) {
      cell[axis] = std::clamp(cell[axis], first_id(axis), last_id(axis));
    }
  }
  return cell;
}

std::int32_t Grid::first_id(std::size_t axis) const {
  return id_of((std::floor(snap_to_whole(domain.axes[axis].low / cell_size)) + 0.5) * cell_size);
}

std::int32_t Grid::last_id(std::size_t axis) const {
  return id_of((std::ceil(snap_to_whole(domain.axes[axis].high / cell_size)) - 0.5) * cell_size);
}

Axis Grid::extent(std::size_t axis, std::int32_t id) const {
  Axis covered{Boundary::bounded, (id - 1.0) * cell_size, id * cell_size};
  const Axis& bounds = domain.axes[axis];
  if (bounds.boundary != Boundary::unbounded) {
    covered.low = std::max(covered.low, bounds.low);
    covered.high = std::min(covered.high, bounds.high);
  }
  return covered;
}

std::int32_t Grid::reach(double range) const {
  return static_cast<std::int32_t>(
      std::min(std::ceil(snap_to_whole(range / cell_size)), 2.0 * largest_cell_id));
}

std::optional<std::uint32_t> find_cell(std::span<const CellId> sorted, const CellId& cell) {
  const auto found = std::lower_bound(sorted.begin(), sorted.end(), cell);
  if (found == sorted.end() || *found != cell) return std::nullopt;
  return static_cast<std::uint32_t>(found - sorted.begin());
}

Point Grid::middle_of(const CellId& cell) const {
  Point middle{};
  for (std::size_t axis = 0; axis < domain.dimensions; ++axis) {
    const Axis covered = extent(axis, cell[axis]);
    middle[axis] = (covered.low + covered.high) / 2;
  }
  return middle;
}

}  // namespace ballast
