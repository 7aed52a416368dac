#pragma once

// Neighbour search among occupied cells: which cells can read each cell's messages.

#include <cstdint>
#include <span>
#include <vector>

#include "traces/grid.hpp"

namespace ballast {

/// Finds a cell's zone: the occupied cells within `reach` of it on every axis, across periodic edges too.
/// The cost follows the occupied cells, so a reach far larger than the domain does no harm.
class ZoneFinder {
 public:
  /// `cells` is sorted, and may repeat a cell.
  ZoneFinder(const Grid& grid, std::int32_t reach, std::span<const CellId> cells);

  /// Appends the positions in `cells` of the zone of `centre`, in rising order.
  void append_zone(const CellId& centre, std::vector<std::uint32_t>& zone) const;

 private:
  struct IdRange {
    std::int64_t first = 0;
    std::int64_t last = -1;
  };
  /// Two ranges in rising order; the second is empty unless the zone wraps.
  using Window = std::array<IdRange, 2>;

  /// The sorted cells as a tree with one level for each axis.
  struct Level {
    std::vector<std::int32_t> ids;
    /// Where each id's children start in the next level, or in `cells` at the last, and one past the end.
    std::vector<std::uint32_t> starts;
  };

  [[nodiscard]] Window window(std::size_t axis, std::int32_t id) const;
  void descend(std::size_t axis, std::uint32_t begin, std::uint32_t end, const std::array<Window, 3>& windows,
               std::vector<std::uint32_t>& zone) const;

  std::size_t dimensions_;
  std::int64_t reach_;
  std::array<IdRange, 3> periods_;
  std::array<std::int64_t, 3> narrow_edge_cells_{};
  std::array<Level, 3> levels_;
};

inline constexpr std::size_t most_zone_pins = 100'000'000;

/// Every cell's zone, in compressed rows. A zone holds its own cell.
struct Zones {
  std::vector<std::uint32_t> starts{0};
  std::vector<std::uint32_t> pins;

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }
  [[nodiscard]] std::span<const std::uint32_t> operator[](std::size_t cell) const {
    return {pins.data() + starts[cell], pins.data() + starts[cell + 1]};
  }
};

/// `cells` is sorted, and repeats none. Throws an InputError past `most_zone_pins`.
[[nodiscard]] Zones find_zones(const Grid& grid, std::int32_t reach, std::span<const CellId> cells);

}  // namespace ballast
