#include <fmt/core.h>

#include "tests/helpers/fixture.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {
namespace {

using Rescale = Sandbox;

TEST_F(Rescale, CellsAreStretchedScaledAndRepeatedAsTheFirstStepSays) {
  import_row_of_cells({{2e9, 4e9}, {6e9, 2e9}});
  shell("mv load.trace small.trace");
  import_row_of_cells({{3e9, 3e9, 6e9, 6e9}});
  ballast("rescale small.trace --first-steps load.trace --steps 4 -o large.trace");

  TraceReader reader(path("large.trace"));
  std::vector<std::vector<long>> gigaflops;
  while (const std::optional<Step> step = reader.next()) {
    gigaflops.emplace_back();
    for (std::size_t cell = 0; cell < step->cells.size(); ++cell)
      gigaflops.back().push_back(std::lround(step->loads.own_flops(cell) / 1e9));
  }
  EXPECT_EQ(gigaflops,
            (std::vector<std::vector<long>>{{3, 3, 6, 6}, {3, 3, 6, 6}, {9, 9, 3, 3}, {9, 9, 3, 3}}));
  EXPECT_THAT(ballast("predict large.trace --platform laptop --ranks 2")["notes"].dump(),
              HasSubstr("extrapolated"));
}

TEST_F(Rescale, ARescaledTracePredictsARecordingWithFourTimesTheAgents) {
  for (const auto& [model, small, large] :
       {std::tuple{"tumour", "--agents 3000", "--agents 12000"},
        {"keratinocyte", "--agents 500 --set spread=300", "--agents 2000 --set spread=600"},
        {"demographic --set regions=64", "--agents 3200", "--agents 12800"}}) {
    ballast(fmt::format("record {} {} --set work_factor=30 --steps 16 -o small", model, small));
    ballast(fmt::format("record {} {} --set work_factor=30 --steps 3 -o start", model, large));
    const Json real =
        ballast(fmt::format("record {} {} --set work_factor=30 --steps 16 -o real", model, large));
    const Json made = ballast("rescale small --first-steps start -o made");
    EXPECT_NEAR(made["agents_last"], real["agents_last"], 0.1 * number(real, "/agents_last")) << model;
    for (const char* how : {"--balancer rcb", "--initial-placement round-robin --balancer none"}) {
      const auto makespan_s = [&](const char* trace) {
        return number(ballast(fmt::format("predict {} --platform ethernet --ranks 8 {}", trace, how)),
                      "/balanced/makespan_s");
      };
      EXPECT_NEAR(makespan_s("made") / makespan_s("real"), 1, 0.1) << model << " " << how;
    }
  }
}

TEST_F(Rescale, ARunThatTakesAnotherCourseIsFlagged) {
  // An epidemic spreads far faster in a denser crowd.
  ballast("record sir --agents 2000 --set side=300 --steps 20 -o small");
  ballast("record sir --agents 8000 --set side=300 --steps 8 -o start");
  EXPECT_THAT(ballast("rescale small --first-steps start -o made")["extrapolation"].get<std::string>(),
              HasSubstr("Do not rely"));
}

TEST_F(Rescale, TracesThatDoNotBelongTogetherAreRefused) {
  ballast("record sir --agents 200 --steps 6 -o sir");
  ballast("record sir --agents 800 --steps 2 -o start");
  ballast("record tumour --agents 200 --steps 2 -o tumour");
  EXPECT_THAT(refusal("rescale sir --first-steps tumour -o out"), HasSubstr("differ in their phases"));
  EXPECT_THAT(refusal("rescale start --first-steps sir -o out"), HasSubstr("small recording first"));
  EXPECT_THAT(refusal("rescale sir --first-steps start -o sir"), HasSubstr("replace the input"));
  EXPECT_THAT(file_names(), ElementsAre("sir", "start", "tumour"));
}

}  // namespace
}  // namespace ballast
