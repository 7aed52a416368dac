#include "tests/helpers/fixture.hpp"
#include "tests/helpers/random_world.hpp"
#include "traces/zones.hpp"

namespace ballast {
namespace {

TEST(Grid, ACellIdIsTheCeilingOfCoordinateOverSize) {
  const Grid grid{{.dimensions = 3}, 50};
  EXPECT_THAT(grid.cell_of({50, 50.01, -49.9}), ElementsAre(1, 2, 0));
  EXPECT_THAT(input_error_of([&] {
                static_cast<void>(grid.cell_of({1e15, 0, 0}));
              }),
              HasSubstr("past the limit"));
}

TEST(Grid, PeriodicAxesWrapAndBoundedOnesStop) {
  const Grid grid{{3, {Axis{Boundary::periodic, 0, 10}, Axis{Boundary::bounded, 0, 10}, Axis{}}}, 4};
  EXPECT_THAT(grid.domain.confine({-21, 12, 99}), ElementsAre(9, 10, 99));
  EXPECT_THAT(grid.cell_of(grid.domain.confine({0, -5, 0})), ElementsAre(3, 1, 0));
}

TEST(Grid, FloatingPointDoesNotWidenTheReach) { EXPECT_EQ((Grid{{}, 0.1}.reach(0.1 * 3)), 3); }

std::vector<std::uint32_t> zone_by_comparing(const Domain& domain, int reach, const CellId& centre,
                                             const std::vector<CellId>& cells) {
  std::vector<std::uint32_t> zone;
  for (std::uint32_t other = 0; other < cells.size(); ++other) {
    double farthest = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      const Axis& axis = domain.axes[i];
      const double apart = std::abs(centre[i] - cells[other][i]);
      farthest = std::max(
          farthest, axis.boundary == Boundary::periodic ? std::min(apart, axis.length() - apart) : apart);
    }
    if (farthest <= reach) zone.push_back(other);
  }
  return zone;
}

TEST(Zones, AZoneIsEveryOccupiedCellWithinReachOnEachAxis) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    RandomWorld world(seed, 1);
    Grid& grid = world.header.grid;
    for (Axis& axis : grid.domain.axes) axis = {axis.boundary, std::floor(axis.low), std::ceil(axis.high)};
    const std::vector<CellId>& cells = world.steps[0].cells;
    for (const int reach : {0, 1, 3, 1000}) {
      const Zones zones = find_zones(grid, reach, cells);
      for (std::size_t cell = 0; cell < cells.size(); ++cell) {
        const std::vector<std::uint32_t> expected = zone_by_comparing(grid.domain, reach, cells[cell], cells);
        ASSERT_EQ(std::vector(zones[cell].begin(), zones[cell].end()), expected)
            << "seed " << seed << ", reach " << reach;
      }
    }
  }
}

TEST(Zones, AMessageJumpsANarrowCellAtAPeriodicEdge) {
  // Cell 4 is 0.5 wide, so points in cells 3 and 1 can be less than a cell's size apart.
  const Grid grid{{2, {Axis{Boundary::periodic, 0, 30.5}, Axis{}}}, 10};
  const Zones zones = find_zones(grid, 1, std::vector<CellId>{{1, 0, 0}, {3, 0, 0}});
  EXPECT_THAT(zones.pins, ElementsAre(0, 1, 0, 1));
}

TEST(Zones, ZonesPastTheLimitAreRefused) {
  std::vector<CellId> cells(20'000);
  for (int x = 0; x < 20'000; ++x) cells[x] = {x, 0, 0};
  EXPECT_THAT(input_error_of([&] { static_cast<void>(find_zones({}, 1'000'000, cells)); }),
              HasSubstr("past the limit"));
}

}  // namespace
}  // namespace ballast
