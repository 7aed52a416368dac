#include "replay/placement/start.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "support/text.hpp"

namespace ballast {

namespace {

/// By rising x, and then y.
std::vector<Block> shapes_of(std::size_t ranks) {
  std::vector<Block> shapes;
  for (std::size_t x = 1; x <= ranks; ++x) {
    for (std::size_t y = 1; ranks % x == 0 && y <= ranks / x; ++y) {
      if (ranks / x % y == 0) shapes.push_back({x, y, ranks / x / y});
    }
  }
  return shapes;
}

/// It cuts the same axes, as nearly in the same proportions as the number allows. Where the recorded blocks
/// are tasks, it first sees to it that the fullest rank has as few as can be.
Block shape_like(const Block& recorded, bool are_tasks, std::size_t ranks) {
  return std::ranges::min(shapes_of(ranks), {}, [&](const Block& shape) {
    double distance = 0;
    double most_tasks = 1;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (recorded[axis] == 1 && shape[axis] > 1) return std::pair{HUGE_VAL, HUGE_VAL};
      const double ratio = static_cast<double>(recorded[axis]) / static_cast<double>(shape[axis]);
      distance +=
          std::pow(std::log(static_cast<double>(shape[axis]) / static_cast<double>(recorded[axis])), 2);
      if (are_tasks) most_tasks *= std::ceil(ratio);
    }
    return std::pair{most_tasks, distance};
  });
}

/// The least surface of a brick. Rounding and then the order settle ties, so both are as in LAMMPS, which
/// fills the place of a shape that it rules out with the last one.
Block brick_shape(const std::array<Axis, 3>& box, std::size_t dimensions, std::size_t ranks) {
  const Point side{box[0].length(), box[1].length(), dimensions == 3 ? box[2].length() : 1};
  std::vector<Block> shapes = shapes_of(ranks);
  for (std::size_t i = 0; dimensions < 3 && i < shapes.size(); ++i) {
    for (; i < shapes.size() && shapes[i][2] > 1; shapes.pop_back()) shapes[i] = shapes.back();
  }
  return std::ranges::min(shapes, {}, [&](const Block& shape) {
    const auto face = [&](std::size_t a, std::size_t b) {
      return side[a] * side[b] / static_cast<double>(shape[a]) / static_cast<double>(shape[b]);
    };
    return face(0, 1) + face(0, 2) + face(1, 2);
  });
}

/// Each prime factor, from the largest, goes to the axis with fewer blocks so far, or else to x.
Block factored_shape(std::size_t ranks) {
  std::vector<std::size_t> primes;
  for (std::size_t factor = 2; ranks > 1; ++factor) {
    for (; ranks % factor == 0; ranks /= factor) primes.push_back(factor);
  }
  Block shape{1, 1, 1};
  std::ranges::reverse(primes);
  for (const std::size_t prime : primes) shape[shape[0] <= shape[1] ? 0 : 1] *= prime;
  return shape;
}

/// Around the agents, with each bound moved outwards by a quarter of its distance from 0.
std::array<Axis, 3> widened_box(const Grid& grid, const Step& first, std::array<Axis, 3> box) {
  Extent around;
  for (const auto& [x, y] : first.agents.place) around.add({x, y, 0});
  for (std::size_t cell = 0; first.agents.place.empty() && cell < first.cells.size(); ++cell)
    around.add(grid.middle_of(first.cells[cell]));
  for (std::size_t axis = 0; axis < 2 && !around.empty(); ++axis) {
    box[axis].low = around.low[axis] - std::abs(around.low[axis]) / 4;
    box[axis].high = around.high[axis] + std::abs(around.high[axis]) / 4;
  }
  return box;
}

std::string show_shape(const Block& shape) {
  const std::size_t count = shape[0] * shape[1] * shape[2];
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (shape[axis] == count)
      return count == 1 ? "1 block" : fmt::format("{} slabs along {}", count, "xyz"[axis]);
  }
  return fmt::format("{} blocks", fmt::join(shape.begin(), shape.end() - (shape[2] == 1 ? 1 : 0), "x"));
}

}  // namespace

Start::Start(const Header& header, const EngineDescription& engine, const Policy& policy, std::size_t ranks)
    : placement(policy.initial_placement), rank_grid(policy.rank_grid) {
  if (placement != InitialPlacement::recorded) return;
  placement = InitialPlacement::geometric;
  if (!header.recorded) return;
  const RecordedPlacement& recorded = *header.recorded;
  if (recorded.in_steps && recorded.ranks == ranks) {
    placement = InitialPlacement::recorded;
  } else if (recorded.mixed) {
    placement = InitialPlacement::round_robin;
  }
  keeps_pattern =
      recorded.blocks && rank_grid.empty() && (engine.first_cuts == Cuts::blocks || !recorded.in_steps);
  if (!keeps_pattern || !recorded.blocks) return;
  const Block shape = shape_like(*recorded.blocks, header.orders_calls, ranks);
  rank_grid.assign(shape.begin(), shape.end());
}

GeometricBlocks first_cuts(const Header& header, const Step& first, const EngineDescription& engine,
                           const Start& start, std::size_t ranks) {
  const Grid& grid = header.grid;
  std::vector<CellId> corners;
  if (header.extent && (engine.cuts_whole_run || start.keeps_pattern))
    corners = {grid.cell_of(grid.domain.confine(header.extent->low)),
               grid.cell_of(grid.domain.confine(header.extent->high))};
  const GeometricBlocks plain(grid, corners.empty() ? first.cells : corners, ranks, start.rank_grid);
  if (engine.first_cuts == Cuts::blocks || start.keeps_pattern) return plain;
  const bool is_free = start.rank_grid.empty();
  if (engine.first_cuts == Cuts::slabs)
    return {grid, plain.box(), is_free ? Block{ranks, 1, 1} : plain.blocks()};
  if (engine.first_cuts == Cuts::bricks)
    return {grid, plain.box(),
            is_free ? brick_shape(plain.box(), grid.domain.dimensions, ranks) : plain.blocks()};
  return {grid, widened_box(grid, first, plain.box()), is_free ? factored_shape(ranks) : plain.blocks()};
}

std::string describe_start(const Header& header, const EngineDescription& engine, const Policy& policy,
                           std::optional<std::size_t> ranks, const Block& blocks) {
  const bool is_recorded = policy.initial_placement == InitialPlacement::recorded && header.recorded;
  const RecordedPlacement recorded = header.recorded.value_or(RecordedPlacement{});
  if (is_recorded && ranks == recorded.ranks) return "recorded, from " + recorded.source;

  const Start start(header, engine, policy, ranks.value_or(recorded.ranks + 1));
  std::string text = start.placement == InitialPlacement::phg ? "phg" : "round-robin";
  if (start.placement == InitialPlacement::geometric)
    text = blocks[0] == 0 ? "geometric" : "geometric, " + show_shape(blocks);
  if (!is_recorded) return text;
  if (!ranks) text = fmt::format("recorded on {}, and on others {}", count_of(recorded.ranks, "rank"), text);
  if (start.keeps_pattern && recorded.blocks)
    return fmt::format("{}, carrying on the recorded {}", text, show_shape(*recorded.blocks));
  if (recorded.mixed)
    return fmt::format("{}, as the recorded {} ranks' agents were mixed", text, recorded.ranks);
  if (recorded.blocks)
    return fmt::format("{}, in place of the recorded {}", text, show_shape(*recorded.blocks));
  return fmt::format("{}, as the recorded placement on {} has no plain pattern", text,
                     count_of(recorded.ranks, "rank"));
}

}  // namespace ballast
