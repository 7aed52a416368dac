#include <fmt/core.h>

#include "tests/helpers/fixture.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {
namespace {

/// Ten steps on 24 cells in a row. The first twelve take 3 s each on a core of 1 Gflop/s, and the rest 1 s.
class Plan : public Sandbox {
 protected:
  Plan() {
    std::vector<double> flops(12, 3e9);
    flops.resize(24, 1e9);
    import_row_of_cells(std::vector(10, flops));
    write("one.yaml", "node: 1 Gf\ncores: 1\nnetwork: infiniband\nprice: 100\nwatts: 300\nidle_watts: 100\n");
  }

  Json plan(const std::string& flags) {
    return ballast("plan load.trace --balancer greedy --trigger once --platform " + flags);
  }
};

TEST_F(Plan, ItNamesTheFewestNodesAndWhatBalancingSaves) {
  // Unbalanced, n nodes take 10 x 3 x 24 / n: 8 take 90 s, and 7 take 120 s. Balanced, 6 take 12 + 9 x 8 and
  // 5 take 15 + 9 x 10.
  const Json answer = plan("one.yaml --deadline 100 -o out");
  EXPECT_EQ(answer["best"]["nodes"], 6);
  EXPECT_EQ(answer["best"]["run"], "balanced");
  EXPECT_EQ(answer["best"]["cost"], 600);
  EXPECT_NEAR(answer["best"]["makespan_s"], 84, 0.01);
  EXPECT_NEAR(answer["best"]["efficiency"], 80.0 / 84, 1e-3);
  EXPECT_EQ(answer["nodes_saved"], 2);
  EXPECT_THAT(read("out/sizes.csv"), HasSubstr("\none,8,8,baseline,90.0"));
  EXPECT_THAT(plan("one.yaml --deadline 85")["advice"].get<std::string>(),
              HasSubstr("a safe choice is 7 nodes"));
}

TEST_F(Plan, EnergyIsIdlePowerAllTheTimeAndTheRestWhileBusy) {
  const Json sizes = plan("one.yaml --deadline 1h --nodes 2")["sizes"];
  EXPECT_NEAR(sizes[0]["energy_j"], 2 * 100 * 360 + 200 * 480, 1);
  EXPECT_NEAR(sizes[1]["energy_j"], 2 * 100 * (36 + 9 * 24) + 200 * 480, 5);

  // SimGrid's curve is a line from no busy core to all.
  write("four.yaml", "speed: 1 Gflop/s\ncores: 4\nnetwork: ethernet\nwatts: 0.5 kW\nidle_watts: 100 W\n");
  EXPECT_NEAR(number(plan("four.yaml --deadline 1h --nodes 1"), "/sizes/0/energy_j"),
              100 * 180 + 400 * 480 / 4.0, 1);
}

TEST_F(Plan, TheWattsOfAPublicPlatformAreRead) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const Json run = plan("'" + (public_data / "simgrid-platforms/examples/energy_platform.xml").string() +
                        "' --deadline 1h --nodes 1")["sizes"][0];
  // Its first host has four cores of 100 Mflop/s, and draws 93.33 W with none busy and 200 W with all.
  EXPECT_NEAR(run["energy_j"], 93.333 * 1800 + (200 - 93.333) * 4800 / 4, 10);
}

TEST_F(Plan, CandidatesAreComparedByPriceOrWithinABudget) {
  write("offers.yaml", R"(clusters:
  - {name: slow, speed: 1Gf, cores: 1, network: 10 GbE, price: 100}
  - {node: '=fast', speed: 4Gf, cores: 1, network: 25Gbps, latency: 2us, price: 250, nodes: 4})");
  const Json cheapest = plan("offers.yaml --deadline 100 -o out")["best"];
  EXPECT_EQ(cheapest["platform"], "=fast");
  EXPECT_EQ(cheapest["cost"], 500);
  EXPECT_THAT(read("out/sizes.csv"), HasSubstr("\"'=fast\""));

  const Json quickest = plan("offers.yaml --budget 799")["best"];
  EXPECT_EQ(quickest["cost"], 750);
  EXPECT_NEAR(quickest["makespan_s"], 6 + 9 * 4, 0.01);

  const Json neither = plan("offers.yaml --budget 400 --deadline 100");
  EXPECT_TRUE(neither["best"].is_null());
  EXPECT_THAT(neither["advice"].get<std::string>(), HasSubstr("at a cost of 500"));
  EXPECT_THAT(plan("offers.yaml one.yaml --deadline 1")["advice"].get<std::string>(),
              HasSubstr("Nothing meets"));
}

TEST_F(Plan, ARentedNodeCostsByTheHour) {
  write_cluster("c.xml", {});
  write("cloud.yaml", "platform: c.xml\nprice_per_hour: 36\n");
  EXPECT_NEAR(number(plan("cloud.yaml --deadline 5min"), "/best/cost"), 2 * 252 * 0.01, 1e-3);
  EXPECT_THAT(refusal("plan load.trace --platform cloud.yaml one.yaml --deadline 9"),
              HasSubstr("one is rented"));
}

TEST_F(Plan, AClusterFileIsAPlatformForEveryCommand) {
  EXPECT_NEAR(number(ballast("predict load.trace --platform one.yaml --ranks 8"), "/baseline/makespan_s"), 90,
              0.01);
}

TEST_F(Plan, AFaultyClusterIsRefusedWithItsLine) {
  for (const auto& [line, cause] : {std::pair{"netwrok: ethernet", "did you mean 'network'"},
                                    {"network: 25", "units"},
                                    {"network: 25 GBPS", "units"},
                                    {"network: infinband", "did you mean 'infiniband'"},
                                    {"price: 6,000", "thousands separator"},
                                    {"speed: 2.5 GHz", "Gflop/s"}}) {
    write("bad.yaml", std::string("cores: 4\n") + line);
    EXPECT_THAT(refusal("plan load.trace --platform bad.yaml --deadline 9"),
                AllOf(HasSubstr("bad.yaml:2:"), HasSubstr(cause)));
  }
  EXPECT_THAT(refusal("plan load.trace --platform one.yaml"), HasSubstr("--deadline"));
  EXPECT_THAT(refusal("plan load.trace --platform laptop --budget 9"), HasSubstr("--price"));
}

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
