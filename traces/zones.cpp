#include "traces/zones.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "support/input_error.hpp"

namespace ballast {
namespace {

/// Refuses before the memory is spent, from the zones of a sample of the cells.
void check_pin_count(const ZoneFinder& finder, std::span<const CellId> cells, std::int32_t reach) {
  constexpr std::size_t samples = 64;
  std::vector<std::uint32_t> zone;
  std::size_t sampled_pins = 0;
  for (std::size_t i = 0; i < samples && !cells.empty(); ++i) {
    zone.clear();
    finder.append_zone(cells[i * cells.size() / samples], zone);
    sampled_pins += zone.size();
  }
  const std::size_t pins = sampled_pins * cells.size() / samples;
  if (pins <= most_zone_pins) return;
  throw InputError({},
                   fmt::format("messages reach {} cells each way, so the zones of {} cells hold about {} "
                               "cells in all, past the limit of {}",
                               reach, cells.size(), pins, most_zone_pins),
                   "use a grid size nearer to the range of the messages");
}

}  // namespace

ZoneFinder::ZoneFinder(const Grid& grid, std::int32_t reach, std::span<const CellId> cells)
    : dimensions_(grid.domain.dimensions), reach_(reach) {
  for (std::size_t axis = 0; axis < dimensions_; ++axis) {
    const Axis& bounds = grid.domain.axes[axis];
    if (bounds.boundary != Boundary::periodic) continue;
    periods_[axis] = {grid.first_id(axis), grid.last_id(axis)};
    for (const double edge : {bounds.low, bounds.high}) {
      const double ratio = snap_to_whole(edge / grid.cell_size);
      if (reach > 0 && ratio != std::floor(ratio)) ++narrow_edge_cells_[axis];
    }
  }
  for (std::size_t i = 0; i <= cells.size(); ++i) {
    bool differs = i == 0 || i == cells.size();
    for (std::size_t axis = 0; axis < dimensions_; ++axis) {
      differs = differs || cells[i][axis] != cells[i - 1][axis];
      if (!differs) continue;
      const std::size_t start = axis + 1 < dimensions_ ? levels_[axis + 1].ids.size() : i;
      levels_[axis].starts.push_back(static_cast<std::uint32_t>(start));
      if (i < cells.size()) levels_[axis].ids.push_back(cells[i][axis]);
    }
  }
}

ZoneFinder::Window ZoneFinder::window(std::size_t axis, std::int32_t id) const {
  const IdRange near{id - reach_, id + reach_};
  const IdRange& period = periods_[axis];
  const std::int64_t length = period.last - period.first + 1;
  if (length == 0) return {near};
  // A message can jump over a narrow cell at the periodic edge.
  const std::int64_t wrapped_reach = reach_ + narrow_edge_cells_[axis];
  if (2 * wrapped_reach + 1 >= length) return {period};
  if (id + wrapped_reach > period.last) return {IdRange{period.first, id + wrapped_reach - length}, near};
  if (id - wrapped_reach < period.first) return {near, IdRange{id - wrapped_reach + length, period.last}};
  return {near};
}

// NOLINTNEXTLINE(misc-no-recursion): one level for each axis.
void ZoneFinder::descend(std::size_t axis, std::uint32_t begin, std::uint32_t end,
                         const std::array<Window, 3>& windows, std::vector<std::uint32_t>& zone) const {
  const Level& level = levels_[axis];
  const std::int32_t* ids = level.ids.data();
  for (const IdRange& range : windows[axis]) {
    if (range.last < range.first) continue;
    // Ids rise by one at least, so in a row without gaps this guess is the answer.
    const auto guess =
        static_cast<std::uint32_t>(std::clamp<std::int64_t>(begin + range.first - ids[begin], begin, end));
    auto node = guess;
    if (guess > begin && ids[guess - 1] >= range.first) {
      node = static_cast<std::uint32_t>(std::lower_bound(ids + begin, ids + guess, range.first) - ids);
    }
    for (; node < end && ids[node] <= range.last; ++node) {
      if (axis + 1 < dimensions_) {
        descend(axis + 1, level.starts[node], level.starts[node + 1], windows, zone);
      } else {
        for (std::uint32_t cell = level.starts[node]; cell < level.starts[node + 1]; ++cell)
          zone.push_back(cell);
      }
    }
  }
}

void ZoneFinder::append_zone(const CellId& centre, std::vector<std::uint32_t>& zone) const {
  if (levels_[0].ids.empty()) return;
  std::array<Window, 3> windows;
  for (std::size_t axis = 0; axis < dimensions_; ++axis) windows[axis] = window(axis, centre[axis]);
  descend(0, 0, static_cast<std::uint32_t>(levels_[0].ids.size()), windows, zone);
}

Zones find_zones(const Grid& grid, std::int32_t reach, std::span<const CellId> cells) {
  const ZoneFinder finder(grid, reach, cells);
  check_pin_count(finder, cells, reach);
  Zones zones;
  zones.starts.reserve(cells.size() + 1);
  for (const CellId& cell : cells) {
    finder.append_zone(cell, zones.pins);
    zones.starts.push_back(static_cast<std::uint32_t>(zones.pins.size()));
  }
  return zones;
}

}  // namespace ballast
