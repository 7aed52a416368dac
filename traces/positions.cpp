#include "traces/positions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "support/numbers.hpp"
#include "support/text.hpp"

namespace ballast {

namespace {

/// With '?' for the axis.
constexpr std::array coordinate_names{"?",         "pos?",      "?pos",   "?cor",        "position?",
                                      "?position", "?coord",    "coord?", "?coordinate", "loc?",
                                      "?loc",      "location?", "agent?"};
constexpr std::array vector_names{"pos",        "position", "location", "coordinates",
                                  "coordinate", "coords",   "loc",      "xy"};

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool is_word_letter(char letter) {
  return std::isalpha(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

}  // namespace

std::string bare_name(std::string_view name) {
  std::string bare;
  for (const char letter : canonical_name(name.substr(0, name.find_first_of("([/", 1)))) {
    if (std::string_view("_.[]#\"':").find(letter) == std::string::npos) bare += letter;
  }
  return bare;
}

std::vector<std::size_t> find_position(std::span<const std::string> names,
                                       std::span<const std::string> wanted) {
  std::vector<std::size_t> found;
  const auto take = [&](const std::string& name, std::string (*form)(std::string_view)) {
    const auto match = std::ranges::find(names, form(name), form);
    if (match != names.end()) found.push_back(match - names.begin());
    return match != names.end();
  };
  if (!wanted.empty()) {
    for (const std::string& name : wanted) {
      if (!take(name, canonical_name) && !take(name, bare_name)) return {};
    }
    return found;
  }
  for (std::string name : coordinate_names) {
    char& axis = name[name.find('?')];
    for (axis = 'x'; axis <= 'z' && take(name, bare_name);) ++axis;
    if (found.size() >= 2) return found;
    found.clear();
  }
  for (const char* name : vector_names) {
    if (take(name, bare_name)) break;
  }
  return found;
}

std::optional<Point> parse_vector(std::string_view text) {
  const std::string_view marks = " \t\n,;()[]{}=:\"'\xC2\xA0";  // The last two make a no-break space.
  Point point{};
  std::size_t count = 0;
  for (std::size_t start = text.find_first_not_of(marks); start != std::string::npos;) {
    const std::size_t end = std::min(text.find_first_of(marks, start), text.size());
    std::string_view word = text.substr(start, end - start);
    // The name of a type or of an axis, as in np.float64(1.5) or x=2.
    const bool is_name = is_word_letter(word[0]) && end < text.size() &&
                         std::string_view("([{=:\"'").find(text[end]) != std::string::npos;
    start = text.find_first_not_of(marks, end);
    if (is_name) continue;
    if (word.size() > 1 && word.ends_with('f') && is_digit(word[word.size() - 2])) word.remove_suffix(1);
    const std::optional<double> value = parse_number(word);
    if (!value || count == point.size()) return std::nullopt;
    point[count++] = *value;
  }
  return count >= 2 ? std::optional(point) : std::nullopt;
}

Point Extent::strewn(std::uint64_t number) const {
  // Multiples of these fractions fill a cube more evenly than chance does.
  constexpr std::array<std::uint64_t, 3> strides{0xD1B54A32D192ED03, 0xABC98388FB8FAC03, 0x8CB92BA72F3D8DD7};
  Point place{};
  for (std::size_t axis = 0; axis < 3 && !empty(); ++axis)
    place[axis] =
        std::lerp(low[axis], high[axis], std::ldexp(static_cast<double>((number + 1) * strides[axis]), -64));
  return place;
}

bool is_outside(const Domain& box, const Point& point) {
  for (std::size_t axis = 0; axis < box.dimensions; ++axis) {
    const Axis& side = box.axes[axis];
    if (side.boundary != Boundary::unbounded && (point[axis] < side.low || point[axis] > side.high))
      return true;
  }
  return false;
}

std::string outside_note(const Domain& box, std::size_t outside, std::size_t all, std::string_view what) {
  return fmt::format("{} of {} {} lie outside --box, and were {}.", outside, all, what,
                     box.axes[0].boundary == Boundary::periodic ? "wrapped into it" : "put on its edge");
}

std::optional<std::size_t> element_named(std::string_view name) {
  const std::size_t bracket = name.find('[');
  if (bracket == std::string::npos || !name.ends_with(']')) return std::nullopt;
  const std::optional<double> index = parse_number(name.substr(bracket + 1, name.size() - bracket - 2));
  if (!index || *index < 0 || *index > 1e9) return std::nullopt;
  return static_cast<std::size_t>(*index);
}

std::size_t occupied_cells(const Grid& grid, std::span<const Point> points) {
  std::vector<CellId> cells;
  cells.reserve(points.size());
  for (const Point& point : points) cells.push_back(grid.cell_of(grid.domain.confine(point)));
  sort_by_cell(cells, [](const CellId& cell) -> const CellId& { return cell; });
  return std::unique(cells.begin(), cells.end()) - cells.begin();
}

double usual_cell_size(const Domain& domain, std::span<const Point> points, double range) {
  constexpr std::size_t most_wanted_cells = 20'000;
  Extent extent;
  for (const Point& point : points) extent.add(point);
  double longest_side = 0;
  double widest = 0;
  double farthest = 0;
  for (std::size_t axis = 0; axis < domain.dimensions && !points.empty(); ++axis) {
    longest_side = std::max(longest_side, domain.axes[axis].length());
    widest = std::max(widest, extent.high[axis] - extent.low[axis]);
    farthest = std::max({farthest, -extent.low[axis], extent.high[axis]});
  }
  if (widest == 0 && longest_side == 0) return range > 0 ? range : 1;
  Grid grid{domain, longest_side > 0 ? longest_side : std::exp2(std::ceil(std::log2(widest)))};
  const double least_size = std::max(range / 2, 16 * farthest / largest_cell_id);
  while (grid.cell_size < least_size) grid.cell_size *= 2;
  const std::size_t wanted =
      std::clamp(points.size() / 4, std::min<std::size_t>(points.size(), 256), most_wanted_cells);
  for (std::size_t cells = 0; cells < wanted && grid.cell_size / 2 >= least_size; grid.cell_size /= 2) {
    const std::size_t finer = occupied_cells({domain, grid.cell_size / 2}, points);
    // Agents on a lattice, or a few that stand close.
    if (finer == cells && grid.cell_size < widest / 8) break;
    cells = finer;
  }
  return grid.cell_size;
}

}  // namespace ballast
