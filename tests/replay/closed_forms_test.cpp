#include "emulation/model/random.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

class Replay : public Sandbox {
 protected:
  Json predict(const Cluster& cluster, const std::string& flags) {
    write_cluster("p.xml", cluster);
    return ballast("predict load.trace --platform p.xml " + flags);
  }

  /// 40 cells in a row, of which the first 10 are five times as heavy.
  void import_hot_spot(std::size_t steps, double state_bytes = 0) {
    std::vector<double> flops(40, 1e9);
    std::fill_n(flops.begin(), 10, 5e9);
    import_row_of_cells(std::vector(steps, flops), 0, state_bytes);
  }
};

TEST_F(Replay, WithoutMessagesEachStepLastsAsLongAsItsSlowestRank) {
  // The slow rank changes, so the busiest rank's total (4 s) and the mean (3.5 s) both miss.
  import_row_of_cells({{3e9, 1e9}, {1e9, 2e9}});
  const Json result = predict({}, "--ranks 2 --balancer none");
  EXPECT_NEAR(number(result, "/baseline/makespan_s"), 3 + 2, 1e-6);
  EXPECT_NEAR(number(result, "/baseline/compute_s"), 3.5, 1e-6);
  EXPECT_NEAR(number(result, "/baseline/idle_s"), 1.5, 1e-6);
  EXPECT_NEAR(number(result, "/ideal_makespan_s"), 3.5, 1e-6);
  EXPECT_NEAR(number(result, "/baseline/imbalance_max"), 1.5, 1e-9);
  EXPECT_NEAR(number(result, "/baseline/imbalance_mean"), (1.5 + 4.0 / 3) / 2, 1e-9);
}

TEST_F(Replay, DoublingEverySpeedHalvesTheRun) {
  import_hot_spot(6);
  const Json slow = predict({.speed_flops_per_s = 1e9}, "--ranks 4");
  const Json fast = predict({.speed_flops_per_s = 2e9}, "--ranks 4");
  for (const char* key : {"/baseline/makespan_s", "/balanced/makespan_s"})
    EXPECT_NEAR(number(slow, key) / number(fast, key), 2, 1e-6);
}

TEST_F(Replay, SpreadingAHotSpotGivesTheGainWorkedOutOnPaper) {
  // Rank 0 has 50 s a step, and an even share is 20 s. Only the first of 20 steps runs unbalanced.
  import_hot_spot(20);
  for (const std::string balancer : {"phg", "phg-partition", "phg-refine", "phg --partitioner serial"}) {
    SCOPED_TRACE(balancer);
    const Json result = predict({.link_bytes_per_s = 125e6, .link_latency_s = 50e-6},
                                "--ranks 4 --tolerance 0.01 --balancer " + balancer);
    EXPECT_NEAR(number(result, "/gain"), 1 - (50.0 + 19 * 20) / (20 * 50), 0.005);
    EXPECT_EQ(result["balanced"]["rebalances"], 1);
    EXPECT_GT(number(result, "/balanced/balancing_s"), 0);
    EXPECT_THAT(result["advice"].get<std::string>(), HasSubstr("Balance this run"));
  }
}

TEST_F(Replay, AnEvenLoadFiresNoRebalance) {
  import_row_of_cells(std::vector(10, std::vector(16, 1e9)), 1000, 1000);
  const Json result =
      predict({.link_bytes_per_s = 125e6, .link_latency_s = 50e-6}, "--ranks 4 --threshold 1%");
  EXPECT_EQ(result["balanced"], result["baseline"]);
  EXPECT_EQ(result["balanced"]["rebalances"], 0);
  EXPECT_EQ(result["gain"], 0);
}

TEST_F(Replay, ASlowerNetworkNeverShortensARunWhosePlacementIsFixed) {
  Random random(7, 0, 0, 0);
  for (const char* flags : {"", "--messages broadcast", "--initial-placement round-robin"}) {
    std::vector flops(3, std::vector<double>(64));
    for (auto& step : flops) std::ranges::generate(step, [&] { return random.between(0, 1e7); });
    import_row_of_cells(flops, 20'000);
    Cluster cluster{.hosts = 16, .cores = 2, .link_bytes_per_s = 1e10, .link_latency_s = 1e-6};
    double last_s = 0;
    for (int i = 0; i < 8; ++i) {
      (i % 2 == 0 ? cluster.link_bytes_per_s /= 5 : cluster.link_latency_s *= 5);
      const double makespan_s = number(predict(cluster, std::string("--ranks 32 --balancer none ") + flags),
                                       "/baseline/makespan_s");
      EXPECT_GT(makespan_s, last_s) << flags;
      last_s = makespan_s;
    }
  }
}

TEST_F(Replay, FilteredMessagesGoToNeighboursAndBroadcastOnesToAll) {
  // Two cells a rank, each posting 1 MB, on links of 1 MB/s.
  import_row_of_cells({std::vector(8, 0.0)}, 1e6);
  const Cluster cluster{.link_bytes_per_s = 1e6, .config = plain_factors};
  const Json filtered = predict(cluster, "--ranks 4");
  EXPECT_NEAR(number(filtered, "/baseline/makespan_s"), 2, 0.002);
  EXPECT_EQ(filtered["baseline"]["external_message_share"], 6.0 / 8);
  const Json broadcast = predict(cluster, "--ranks 4 --messages broadcast");
  EXPECT_NEAR(number(broadcast, "/baseline/makespan_s"), 2 * 3, 0.002);
  EXPECT_EQ(broadcast["baseline"]["external_message_share"], 1);
  // A coarser grid puts both cells in the zone of the next rank.
  EXPECT_NEAR(number(predict(cluster, "--ranks 4 --grid-size 2"), "/baseline/makespan_s"), 4, 0.002);
}

TEST_F(Replay, TheLoadExchangeCostsALatencyForEachLevelUpAndDown) {
  import_row_of_cells(std::vector(5, std::vector(8, 0.0)));
  const Json result = predict({.hosts = 8, .link_latency_s = 0.5, .config = plain_factors}, "--ranks 8");
  EXPECT_NEAR(number(result, "/baseline/makespan_s"), 5 * (3 + 3), 1e-6);
}

TEST_F(Replay, AMigrationTakesAsLongAsItsBytesNeed) {
  import_row_of_cells(std::vector(3, std::vector{1e12, 1e12, 0.0, 0.0}), 0, 1e6);
  const Json result =
      predict({.speed_flops_per_s = 1e12, .link_bytes_per_s = 1e5, .config = plain_factors}, "--ranks 2");
  EXPECT_EQ(result["balanced"]["migrated_agents"], 10);
  EXPECT_EQ(result["balanced"]["migrated_bytes"], 1e6);
  EXPECT_NEAR(number(result, "/balanced/migration_s"), 10, 0.01);
  EXPECT_LT(result["gain"], 0);
  EXPECT_THAT(result["advice"].get<std::string>(), HasSubstr("Balancing loses"));
}

TEST_F(Replay, RanksOnOneHostHaveACoreEachUnlessOversubscribed) {
  import_row_of_cells({{3e9, 1e9}});
  EXPECT_NEAR(number(predict({.hosts = 1, .cores = 2}, "--ranks 2"), "/baseline/makespan_s"), 3, 1e-6);
  // Both run at half speed for 2 s, and then the first has the core to itself.
  EXPECT_NEAR(number(predict({.hosts = 1}, "--ranks 2 --oversubscribe"), "/baseline/makespan_s"), 4, 1e-6);
}

TEST_F(Replay, EachStartHasItsOwnBaseline) {
  import_hot_spot(2);
  const auto step_s = [&](const std::string& start) {
    return number(predict({}, "--ranks 4 --tolerance 0.01 --initial-placement " + start),
                  "/baseline/makespan_s") /
           2;
  };
  EXPECT_NEAR(step_s("geometric"), 10 * 5, 1e-6);
  EXPECT_NEAR(step_s("round-robin"), 80 / 4.0, 1e-6);
  EXPECT_NEAR(step_s("phg"), 80 / 4.0, 1e-6);
}

TEST_F(Replay, WhatTheAdviceSuggestsHasBeenReplayed) {
  import_row_of_cells(std::vector(12, std::vector(41, 1e9)));
  const Json advised = predict({.link_latency_s = 0.01}, "--ranks 2 --threshold 0.01");
  const std::string flags = advised["tried"]["flags"];
  EXPECT_THAT(advised["advice"], HasSubstr("With " + flags + " it takes"));
  EXPECT_EQ(predict({.link_latency_s = 0.01}, "--ranks 2 " + flags)["balanced"]["makespan_s"],
            advised["tried"]["makespan_s"]);
  EXPECT_LT(advised["tried"]["makespan_s"], advised["balanced"]["makespan_s"]);
}

TEST_F(Replay, TheAdviceNamesWhatKeepsTheTriggerFiring) {
  import_row_of_cells(std::vector(12, std::vector{9e9, 1e9, 1e9, 1e9}));
  EXPECT_THAT(predict({}, "--ranks 2")["advice"].get<std::string>(),
              HasSubstr("one cell is heavier than a rank's share (1.5 times)"));
  import_row_of_cells(std::vector(12, std::vector(41, 1e9)));
  EXPECT_THAT(predict({}, "--ranks 2 --threshold 0.01")["advice"].get<std::string>(),
              HasSubstr("below the balancer's tolerance"));
  import_row_of_cells(std::vector(12, std::vector(15, 1e9)));
  EXPECT_THAT(predict({.hosts = 16}, "--ranks 16")["advice"].get<std::string>(),
              HasSubstr("ranks are left empty"));
}

TEST_F(Replay, OneCellNoWorkAndAHugeRangeAllGiveAnAnswer) {
  write("one.csv",
        "step,x,y,agents,flops,messages\n0,1,1,1,2e9,1\n1,1,1,0,0,0\n2,5,5,1,0,1\n3,5,5,1,1e9,1\n");
  ballast("import cells one.csv --range 1e25 -o load.trace");
  for (const std::string balancer : {"phg", "phg-partition", "phg-refine"}) {
    const Json result = predict({}, "--ranks 4 --trigger periodic --period 1 --balancer " + balancer);
    EXPECT_NEAR(number(result, "/balanced/makespan_s") - number(result, "/balanced/balancing_s"), 3, 1e-3);
  }
}

TEST_F(Replay, TheEfficienciesGoByEachRanksComputingOverTheRun) {
  import_row_of_cells({{3e9, 1e9}, {1e9, 2e9}});
  write_cluster("p.xml", {.hosts = 2});
  const Json answer =
      ballast("predict load.trace --platform p.xml --ranks 2 --balancer rcb --engine ballast --period 1");
  EXPECT_NEAR(number(answer, "/baseline/parallel_efficiency"), 3.5 / 5, 1e-6);
  EXPECT_NEAR(number(answer, "/baseline/load_balance"), 3.5 / 4, 1e-6);
  EXPECT_NEAR(number(answer, "/baseline/communication_efficiency"), 4.0 / 5, 1e-6);
  EXPECT_THAT(answer["notes"].dump(), HasSubstr("--period has no effect"));
}

}  // namespace
}  // namespace ballast
