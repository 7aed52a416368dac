#include "traces/rescale/stretch.hpp"

#include <cmath>

namespace ballast {
namespace {

struct Spread {
  double mean = 0;
  double deviation = 0;
};

Spread spread_of(const Grid& grid, const Step& step, std::size_t axis) {
  const double agents = step.loads.total(Columns::agents);
  const auto mean_of = [&](const auto& value_at) {
    double sum = 0;
    for (std::size_t cell = 0; cell < step.cells.size(); ++cell)
      sum += step.loads[cell][Columns::agents] * value_at(grid.middle_of(step.cells[cell])[axis]);
    return sum / agents;
  };
  const double mean = mean_of([](double place) { return place; });
  const double variance = mean_of([&](double place) { return (place - mean) * (place - mean); });
  // Agents lie anywhere in their cell, which gives even one layer of cells a spread.
  return {mean, std::sqrt(variance + grid.cell_size * grid.cell_size / 12)};
}

}  // namespace

Stretch::Stretch(const Grid& small, const Step& small_step, const Grid& large, const Step& large_step)
    : small_(small) {
  for (std::size_t axis = 0; axis < small.domain.dimensions; ++axis) {
    const Axis& from = small.domain.axes[axis];
    const Axis& to = large.domain.axes[axis];
    const bool boxed = from.boundary != Boundary::unbounded && to.boundary != Boundary::unbounded;
    const Spread narrow = boxed ? Spread{from.low, from.length()} : spread_of(small, small_step, axis);
    const Spread wide = boxed ? Spread{to.low, to.length()} : spread_of(large, large_step, axis);
    factors_[axis] = wide.deviation / narrow.deviation;
    shifts_[axis] = wide.mean - factors_[axis] * narrow.mean;
  }
}

Point Stretch::place_of(const CellId& small_cell) const {
  Point place = small_.middle_of(small_cell);
  for (std::size_t axis = 0; axis < 3; ++axis) place[axis] = shifts_[axis] + factors_[axis] * place[axis];
  return place;
}

}  // namespace ballast
