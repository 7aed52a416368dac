#include "traces/zones.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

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

/// Finds the zones of all cells in their order. Each row of a zone then only moves on, so nothing is searched
/// for.
class ZoneSweep {
 public:
  ZoneSweep(const Grid& grid, std::int32_t reach, std::span<const CellId> cells) : reach_(reach) {
    if (cells.empty() || reach > most_reach) return;
    // A key is a place in the cells' bounding box, with a margin so that no row runs into the next.
    std::vector<std::int64_t> keys(cells.size());
    double places = 1;
    rows_.emplace_back();
    for (std::size_t axis = 0; axis < grid.domain.dimensions; ++axis) {
      std::int64_t low = cells[0][axis];
      std::int64_t high = low;
      for (const CellId& cell : cells) {
        low = std::min<std::int64_t>(low, cell[axis]);
        high = std::max<std::int64_t>(high, cell[axis]);
      }
      const std::int64_t length = high - low + 1 + reach;
      if ((places *= static_cast<double>(length + reach)) > 0x1p60) return;
      for (std::size_t i = 0; i < cells.size(); ++i) keys[i] = keys[i] * length + cells[i][axis] - low;
      const std::int64_t side = axis + 1 < grid.domain.dimensions ? std::min(reach_, high - low) : 0;
      for (const Row& row : std::exchange(rows_, {})) {
        for (std::int64_t offset = -side; offset <= side; ++offset)
          rows_.push_back({row.offset * length + offset});
      }
      // A zone can jump over the two narrow cells at a periodic edge.
      if (grid.domain.axes[axis].boundary == Boundary::periodic)
        unwrapped_[axis] = {grid.first_id(axis) + reach_ + 2, grid.last_id(axis) - reach_ - 2};
    }
    keys_ = std::move(keys);
    keys_.resize(keys_.size() + 2 * most_reach + 1, INT64_MAX);
  }

  [[nodiscard]] bool serves(const CellId& cell) const {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (cell[axis] < unwrapped_[axis].first || cell[axis] > unwrapped_[axis].second) return false;
    }
    return !keys_.empty();
  }

  /// For rising cells.
  void append_zone(std::size_t cell, std::vector<std::uint32_t>& zone) {
    reach_ == 1 ? append_rows<3>(cell, zone) : append_rows<2 * most_reach + 1>(cell, zone);
  }

 private:
  /// Past this, too many rows may be empty.
  static constexpr std::int32_t most_reach = 3;
  static constexpr std::pair<std::int64_t, std::int64_t> anywhere{INT64_MIN, INT64_MAX};
  struct Row {
    std::int64_t offset = 0;
    std::uint32_t first = 0;
  };

  /// The processor cannot foresee a row's length, so whole rows are written, and the next covers the excess.
  template <std::uint32_t Width>
  void append_rows(std::size_t cell, std::vector<std::uint32_t>& zone) {
    const std::int64_t* keys = keys_.data();
    std::array<std::uint32_t, Width * Width * Width> found;
    std::uint32_t* end = found.data();
    const std::int64_t low = keys[cell] - reach_;
    const std::int64_t high = keys[cell] + reach_;
    for (Row& row : rows_) {
      std::uint32_t first = row.first;
      first += (keys[first] < low + row.offset ? 1 : 0) + (keys[first + 1] < low + row.offset ? 1 : 0);
      while (keys[first] < low + row.offset) ++first;
      row.first = first;
      std::uint32_t length = 0;
#pragma GCC unroll 7
      for (std::uint32_t i = 0; i < Width; ++i) {
        end[i] = first + i;
        length += keys[first + i] <= high + row.offset ? 1 : 0;
      }
      end += length;
    }
    zone.insert(zone.end(), found.data(), end);
  }

  std::int64_t reach_;
  std::vector<std::int64_t> keys_;
  std::vector<Row> rows_;
  /// On each axis, the ids whose zones do not wrap round.
  std::array<std::pair<std::int64_t, std::int64_t>, 3> unwrapped_{anywhere, anywhere, anywhere};
};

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
  std::optional<ZoneFinder> finder;
  const double most_pins =
      static_cast<double>(cells.size()) * std::pow(2.0 * reach + 5, grid.domain.dimensions);
  if (most_pins > most_zone_pins) check_pin_count(finder.emplace(grid, reach, cells), cells, reach);
  ZoneSweep sweep(grid, reach, cells);
  Zones zones;
  zones.starts.reserve(cells.size() + 1);
  zones.pins.reserve(9 * cells.size());
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    if (sweep.serves(cells[cell])) {
      sweep.append_zone(cell, zones.pins);
    } else {
      (finder ? *finder : finder.emplace(grid, reach, cells)).append_zone(cells[cell], zones.pins);
    }
    zones.starts.push_back(static_cast<std::uint32_t>(zones.pins.size()));
  }
  return zones;
}

}  // namespace ballast
