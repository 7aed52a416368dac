#include <algorithm>
#include <numeric>

#include "balance/central/strategies.hpp"
#include "traces/positions.hpp"

namespace ballast {
namespace {

/// A box with its cells, and the run of ranks that will share it.
struct Box {
  Extent extent;
  std::span<std::uint32_t> cells;
  Rank first_rank = 0;
  std::size_t ranks = 0;
};

struct Cut {
  std::size_t axis = 0;
  std::size_t cells_below = 0;
  double plane = 0;
};

/// Sorts the cells along the axis, and finds where `fraction` of their work lies below.
Cut cut_across(std::size_t axis, std::span<std::uint32_t> cells, double fraction, const Workload& load) {
  std::ranges::sort(cells, {}, [&](std::uint32_t cell) { return std::pair{load.cells[cell][axis], cell}; });
  double wanted_flops = 0;
  for (const std::uint32_t cell : cells) wanted_flops += fraction * load.work_flops[cell];
  std::size_t below = 1;
  wanted_flops -= load.work_flops[cells[0]];
  for (; below + 1 < cells.size() && wanted_flops > load.work_flops[cells[below]] / 2; ++below)
    wanted_flops -= load.work_flops[cells[below]];
  return {axis, below,
          std::midpoint<double>(load.cells[cells[below - 1]][axis], load.cells[cells[below]][axis])};
}

Cut widest_cut(const Box& box, double fraction, const Workload& load) {
  std::array<double, 3> widths{};
  for (std::size_t axis = 0; axis < widths.size(); ++axis) {
    const double plane = cut_across(axis, box.cells, fraction, load).plane;
    widths[axis] = std::min(plane - box.extent.low[axis], box.extent.high[axis] - plane);
  }
  const auto axis = static_cast<std::size_t>(std::ranges::max_element(widths) - widths.begin());
  return cut_across(axis, box.cells, fraction, load);
}

}  // namespace

Placement bisect_into_wide_boxes(const Workload& load, const BalancerOptions& options) {
  std::vector<std::uint32_t> cells(load.size());
  std::iota(cells.begin(), cells.end(), 0);
  std::vector<Box> boxes{{.cells = cells, .ranks = options.speeds_flops_per_s.size()}};
  for (const CellId& cell : load.cells)
    boxes[0].extent.add(
        {static_cast<double>(cell[0]), static_cast<double>(cell[1]), static_cast<double>(cell[2])});

  Placement placement(load.size());
  while (!boxes.empty()) {
    const Box box = boxes.back();
    boxes.pop_back();
    if (box.ranks == 1 || box.cells.size() == 1) {
      for (const std::uint32_t cell : box.cells) placement[cell] = box.first_rank;
      continue;
    }
    const auto speed_of = [&](std::size_t ranks) {
      const auto speeds = std::span(options.speeds_flops_per_s).subspan(box.first_rank, ranks);
      return std::accumulate(speeds.begin(), speeds.end(), 0.0);
    };
    const auto half = static_cast<Rank>((box.ranks + 1) / 2);
    const Cut cut = widest_cut(box, speed_of(half) / speed_of(box.ranks), load);
    Box below{box.extent, box.cells.first(cut.cells_below), box.first_rank, half};
    Box above{box.extent, box.cells.subspan(cut.cells_below), box.first_rank + half, box.ranks - half};
    below.extent.high[cut.axis] = above.extent.low[cut.axis] = cut.plane;
    boxes.insert(boxes.end(), {below, above});
  }
  return placement;
}

}  // namespace ballast
