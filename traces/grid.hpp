#pragma once

// The domain, its boundaries, and the mapping between points and cells.

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <span>

#include "support/radix_sort.hpp"

namespace ballast {

/// In two dimensions the third component is 0.
using Point = std::array<double, 3>;

struct CellId : std::array<std::int32_t, 3> {
  // The array's own calls memcmp, which costs more than a cell's whole handling in many loops.
  friend bool operator==(const CellId& a, const CellId& b) {
    return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
  }
};

inline constexpr std::int32_t largest_cell_id = 1'000'000'000;

enum class Boundary { unbounded, bounded, periodic };

/// A bounded or periodic axis holds the coordinates in (low, high].
struct Axis {
  Boundary boundary = Boundary::unbounded;
  double low = 0;
  double high = 0;

  [[nodiscard]] double length() const { return high - low; }
  bool operator==(const Axis&) const = default;
};

struct Domain {
  std::size_t dimensions = 2;
  std::array<Axis, 3> axes;

  /// Wraps `point` round the periodic axes and stops it at the walls of the bounded ones.
  [[nodiscard]] Point confine(Point point) const;
  bool operator==(const Domain&) const = default;
};

/// A domain cut into cubes. A cell's id is ceil(coordinate / cell_size) on each axis.
struct Grid {
  Domain domain;
  double cell_size = 1;

  /// Throws an InputError past `largest_cell_id`.
  [[nodiscard]] std::int32_t id_of(double coordinate) const;
  [[nodiscard]] CellId cell_of(const Point& point) const;
  /// The first and last ids of an axis that has bounds.
  [[nodiscard]] std::int32_t first_id(std::size_t axis) const;
  [[nodiscard]] std::int32_t last_id(std::size_t axis) const;
  /// The coordinates that cell `id` covers on an axis, cut to the domain.
  [[nodiscard]] Axis extent(std::size_t axis, std::int32_t id) const;
  /// Of its part within the domain.
  [[nodiscard]] Point middle_of(const CellId& cell) const;
  /// How many cells away, on each axis, a message of this range can be read.
  [[nodiscard]] std::int32_t reach(double range) const;
  bool operator==(const Grid&) const = default;
};

/// Rounds a ratio such as 0.3 / 0.1 that misses a whole number only through floating point.
[[nodiscard]] double snap_to_whole(double ratio);

/// The position of `cell` among sorted cells.
[[nodiscard]] std::optional<std::uint32_t> find_cell(std::span<const CellId> sorted, const CellId& cell);

/// A stable sort by the cell that each item is in.
template <class Item, class CellOf>
void sort_by_cell(std::vector<Item>& items, CellOf cell_of) {
  for (std::size_t axis = 3; axis-- > 0;)
    radix_sort(items, [&](const Item& item) { return std::invoke(cell_of, item)[axis]; });
}

}  // namespace ballast
