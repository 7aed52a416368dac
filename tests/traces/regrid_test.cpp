#include "traces/regrid.hpp"

#include "tests/helpers/fixture.hpp"
#include "tests/helpers/random_world.hpp"

namespace ballast {
namespace {

void expect_same_totals(const LoadTable& before, const LoadTable& after) {
  for (std::size_t column = 0; column < before.columns().count(); ++column) {
    EXPECT_NEAR(after.total(column), before.total(column), 1e-9 * before.total(column))
        << "column " << column;
  }
}

TEST(Regrid, AgentsWorkAndBytesAreConservedAtAnyGridSize) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    const RandomWorld world(seed);
    for (const double size : {0.4, 1.0, 1.5, 2.0, 3.0, 7.3, 1000.0}) {
      for (const bool with_agent_rows : {false, true}) {
        SCOPED_TRACE(testing::Message() << "seed " << seed << ", size " << size);
        Regridder regridder(world.header.grid, size);
        for (Step step : world.steps) {
          if (!with_agent_rows) step.agents = {};
          const Step carried = regridder.apply(step);
          expect_same_totals(step.loads, carried.loads);
          EXPECT_TRUE(std::ranges::is_sorted(carried.cells));
        }
      }
    }
  }
}

TEST(Regrid, AMultipleOfTheCellSizeKeepsEachCellsBalanceOfAgents) {
  // Without births and deaths, a cell gains exactly what moves in, less what moves out.
  const Header header{.phases = {"only"}, .follows_agents = true};
  StepBuilder builder(header, {});
  Regridder regridder(header.grid, 3);
  const auto step_at = [&](int shift) {
    std::vector<AgentSample> agents(7);
    for (int i = 0; i < 7; ++i) agents[i] = {static_cast<std::uint64_t>(i), 0, {i - 3 + shift, 1, 0}};
    return regridder.apply(builder.build(agents, std::vector<PhaseSample>(7)));
  };
  ASSERT_TRUE(regridder.exact());
  EXPECT_THAT(step_at(0).cells, ElementsAre(CellId{-1, 1, 0}, CellId{0, 1, 0}, CellId{1, 1, 0}));
  const Step shifted = step_at(1);  // -2..0, 1..3 and 4
  EXPECT_THAT(shifted.cells, ElementsAre(CellId{0, 1, 0}, CellId{1, 1, 0}, CellId{2, 1, 0}));
  EXPECT_THAT(shifted.moves, ElementsAre(Move{0, 0, 1}, Move{1, 1, 1}, Move{2, 2, 1}));
}

TEST(Regrid, AnyOtherSizeSharesACellOutByOverlap) {
  const Header header{.grid = {{}, 10}, .phases = {"only"}};
  Step step = empty_step(header);
  step.cells = {{2, 1, 0}};  // x in (10, 20]
  step.loads.append_row()[Columns::flops(0)] = 100;
  Regridder regridder(header.grid, 12);
  const Step shared = regridder.apply(step);
  EXPECT_FALSE(regridder.exact());
  ASSERT_THAT(shared.cells, ElementsAre(CellId{1, 1, 0}, CellId{2, 1, 0}));
  EXPECT_NEAR(shared.loads[0][Columns::flops(0)], 20, 1e-9);
  EXPECT_NEAR(shared.loads[1][Columns::flops(0)], 80, 1e-9);
  EXPECT_THAT(input_error_of([&] { static_cast<void>(Regridder(header.grid, 1e-4).apply(step)); }),
              HasSubstr("past the limit"));
}

}  // namespace
}  // namespace ballast
