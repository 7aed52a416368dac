#include <fmt/core.h>

#include <csignal>

#include "tests/helpers/fixture.hpp"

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
                                    {"price: 6.000", "thousands separator"},
                                    {"speed: 2.5 GB", "Gflop/s"}}) {
    write("bad.yaml", std::string("cores: 4\n") + line);
    EXPECT_THAT(refusal("plan load.trace --platform bad.yaml --deadline 9"),
                AllOf(HasSubstr("bad.yaml:2:"), HasSubstr(cause)));
  }
  EXPECT_THAT(refusal("plan load.trace --platform one.yaml"), HasSubstr("--deadline"));
  EXPECT_THAT(refusal("plan load.trace --platform laptop --budget 9"), HasSubstr("--price"));
}

TEST_F(Plan, AQuoteIsTakenAsItIsWritten) {
  write("quote.yaml",
        "- {node: q, cores: 2x3, sockets: 2, clock: 2.6 GHz, memory: 256 GB, network: HDR InfiniBand, price: "
        "€11,500,\n"
        "   switch_price: 4 000 EUR, switch_ports: 4, watts: 500, energy_price: 0.20, years: 5}");
  const Json answer = plan("quote.yaml --budget 200,000 --nodes 1,2,5");
  EXPECT_EQ(answer["currency"], "EUR");
  EXPECT_EQ(answer["budget"], 200000);
  const double energy = 0.5 * 8766 * 5 * 0.2;
  EXPECT_NEAR(answer["sizes"][0]["cost"], 11500 + energy, 0.01);
  EXPECT_EQ(answer["sizes"][2]["ranks"], 12);
  EXPECT_NEAR(answer["sizes"][2]["cost"], 2 * (11500 + energy) + 4000, 0.1);
  EXPECT_EQ(answer["sizes"][4]["purchase_cost"], 5 * 11500 + (3 + 2) * 4000) << "three leaves and two spines";
  EXPECT_NEAR(answer["sizes"][0]["makespan_s"], 10 * 4 * 3 / (2.6 * 4.5), 0.01);
  EXPECT_THAT(refusal("plan load.trace --platform quote.yaml --budget '$9'"), HasSubstr("one currency"));
  EXPECT_THAT(refusal("plan load.trace --platform one.yaml --budget 900 --years 3"),
              HasSubstr("--energy-price"));
}

TEST_F(Plan, WhatDoesNotFitInMemoryIsNeverChosen) {
  import_row_of_cells({std::vector(24, 1e9)}, 1e6, 1e9);
  write("small.yaml", "{cores: 1, speed: 1 Gf, network: hdr, memory: 4 GB, price: 1}");
  const Json answer = plan("small.yaml --deadline 1d");
  EXPECT_EQ(answer["best"]["nodes"], 6);
  EXPECT_EQ(answer["recommended"]["nodes"], 6);
  EXPECT_EQ(answer["best"]["node_memory_bytes"], 30e6 + 4 * (1e9 + 1e6) + 2 * 1e6)
      << "a rank, its cells and boards, and two ghosts";
  EXPECT_THAT(plan("small.yaml --budget 5")["advice"], HasSubstr("enough memory"));
  EXPECT_THAT(ballast("predict load.trace --platform small.yaml --ranks 2")["notes"][0],
              HasSubstr("does not fit"));

  import_row_of_cells(std::vector(2, std::vector{1e12, 1e12, 0.0, 0.0}), 0, 1e9);
  const Json moved = ballast("predict load.trace --platform small.yaml --ranks 2 --balancer rcb");
  EXPECT_GE(number(moved, "/balanced/node_memory_bytes") - number(moved, "/baseline/node_memory_bytes"), 1e9)
      << "a migration's buffer";
}

TEST_F(Plan, WithABudgetTheCheapestOfThoseAsQuickIsRecommended) {
  write("offers.yaml", R"(
  - {node: slow, cores: 6, nodes: 1, speed: 8 Gf, network: infiniband, price: 500}
  - {node: cheap, cores: 6, nodes: 1, speed: 10 Gf, network: infiniband, price: 1000}
  - {node: dear, cores: 6, nodes: 1, speed: 10.01 Gf, network: infiniband, price: 19000})");
  const Json answer = plan("offers.yaml --budget 20000");
  EXPECT_EQ(answer["best"]["platform"], "dear");
  EXPECT_EQ(answer["recommended"]["platform"], "cheap");
  EXPECT_THAT(answer["advice"], testing::StartsWith("Buy 1 node of cheap for 1,000"));
}

TEST_F(Plan, WithADeadlineTheRecommendationMeetsItAtTheSlowEnd) {
  const Json answer = plan("one.yaml --deadline 300");
  EXPECT_GT(answer["best"]["makespan_high_s"], 300);
  EXPECT_LE(answer["recommended"]["makespan_high_s"], 300);
  const Json smaller = plan(
      fmt::format("one.yaml --deadline 300 --nodes 1..{}", answer["recommended"]["nodes"].get<int>() - 1));
  EXPECT_TRUE(smaller["recommended"].is_null());
  EXPECT_THAT(smaller["recommendation"], HasSubstr("Nothing is sure"));
  EXPECT_THAT(answer["advice"], HasSubstr("a safe choice is"));
}

TEST_F(Plan, BalancingGetsNoCreditForABadFirstCut) {
  // All work lies in the lowest row of a square, so slabs along x share it out evenly, and blocks do not.
  std::string cells = "step,x,y,agents,flops\n";
  for (int i = 0; i < 10 * 144; ++i)
    cells += fmt::format("{},{},{},1,{}\n", i / 144, 1 + i % 12, 1 + i % 144 / 12, i % 144 < 12 ? 1e9 : 0);
  write("load.csv", cells);
  ballast("import cells load.csv -o load.trace");
  const Json answer = plan("one.yaml --deadline 35 --nodes 4,16");
  EXPECT_EQ(answer["best"]["nodes"], 4);
  EXPECT_EQ(answer["clusters"][0]["baseline_nodes"], 16);
  EXPECT_EQ(answer["nodes_saved"], 0);
  EXPECT_THAT(answer["advice"],
              HasSubstr("takes 30 s on 4 nodes with the domain first cut as --rank-grid 4x1"));
}

TEST_F(Plan, OneThatIsStoppedPrintsWhatItHasAndResumes) {
  const std::string flags = "one.yaml --deadline 100 --nodes 1..24 --cores 1 -o out";
  const Ended stopped =
      shell("ballast plan load.trace --balancer greedy --trigger once --json --platform " + flags + R"sh( &
      until [ "$(cat out/journal/* 2>/dev/null | grep -c totals)" -ge 4 ]; do sleep 0.01; done; kill $!; wait $!)sh");
  EXPECT_EQ(stopped.status, 128 + SIGTERM);
  const Json part = Json::parse(stopped.out);
  EXPECT_EQ(part["stopped"], true);
  EXPECT_GE(part["sizes"].size(), 4);
  const Json rest = plan(flags);
  const Json whole = plan(flags + "2");
  EXPECT_EQ(rest["sizes"], whole["sizes"]);
  EXPECT_LE(rest["replays"], whole["replays"].get<int>() - 4);
  import_row_of_cells({{1e9, 1e9}});
  EXPECT_LT(plan(flags)["sizes"][0]["makespan_s"], 3) << "another trace must not get the old figures";
}

}  // namespace
}  // namespace ballast
