#pragma once

// Finds and parses positions in other programs' output, and chooses a cell size for them.

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "traces/grid.hpp"

namespace ballast {

// What other programs call a position, how they write one, and how to lay cells over them.

/// The form in which such names are compared: "Pos_X [m]" is "posx".
[[nodiscard]] std::string bare_name(std::string_view name);

/// Where in `names` a position stands: two or three coordinates, or one vector. Empty if nowhere.
/// `wanted` are the user's names for them; without any, the usual ones are looked for.
[[nodiscard]] std::vector<std::size_t> find_position(std::span<const std::string> names,
                                                     std::span<const std::string> wanted);

/// Reads two or three numbers as in "(1, 2)", "[1 2 3]", "{1,2}" or "(np.int64(4), np.int64(21))".
[[nodiscard]] std::optional<Point> parse_vector(std::string_view text);

/// The least box around some points.
struct Extent {
  Point low{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Point high{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};

  void add(const Point& point) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], point[axis]);
      high[axis] = std::max(high[axis], point[axis]);
    }
  }
  [[nodiscard]] bool empty() const { return low[0] > high[0]; }
  [[nodiscard]] std::size_t dimensions() const { return high[2] > low[2] ? 3 : 2; }
  /// Evenly strewn places in the box, for agents that have none of their own.
  [[nodiscard]] Point strewn(std::uint64_t number) const;
};

/// A point on the border is inside, and so is one that is no number.
[[nodiscard]] bool is_outside(const Domain& box, const Point& point);
[[nodiscard]] std::string outside_note(const Domain& box, std::size_t outside, std::size_t all,
                                       std::string_view what);

inline constexpr const char* mean_position_note =
    "A position is the mean of its arrays; --position 'x[0],y[0]' takes elements.";
/// "x[2]" is an element of an array. Nothing for any other name.
[[nodiscard]] std::optional<std::size_t> element_named(std::string_view name);

[[nodiscard]] std::size_t occupied_cells(const Grid& grid, std::span<const Point> points);

/// A size that puts about four of the points in a cell, and is at least half of `range`. It is the domain's
/// longest side, or else a power of two, halved again and again.
[[nodiscard]] double usual_cell_size(const Domain& domain, std::span<const Point> points, double range);

}  // namespace ballast
