#include <fmt/format.h>

#include "emulation/model/random.hpp"
#include "tests/helpers/fixture.hpp"
#include "traces/header.hpp"

namespace ballast {

namespace {

class Protocols : public Sandbox {
 protected:
  Json predict(const std::string& engine, const Cluster& cluster, const std::string& flags) {
    write("e.yaml", engine);
    write_cluster("p.xml", cluster);
    return ballast("predict load.trace --platform p.xml --engine e.yaml " + flags);
  }
  double baseline_s(const std::string& engine, const Cluster& cluster, int ranks) {
    return number(predict(engine, cluster, fmt::format("--ranks {} --balancer none", ranks)),
                  "/baseline/makespan_s");
  }

  /// Agents that stand still, one in each cell of a row, with snapshots so many steps apart.
  void import_snapshots(const std::vector<std::vector<double>>& flops, std::size_t steps_apart) {
    std::string table = "step,id,x,y,flops\n";
    for (std::size_t i = 0; i < flops.size(); ++i) {
      for (std::size_t cell = 0; cell < flops[i].size(); ++cell)
        table += fmt::format("{},{},{}.5,0.5,{}\n", i * steps_apart, cell, cell, flops[i][cell]);
    }
    write("a.csv", table);
    ballast("import agents a.csv --cell-size 1 --flops-per-agent 0 -o load.trace");
  }

  const std::string halos_ = "agents: regions\n";
  /// A message between two hosts takes 1 s.
  const Cluster far_{.hosts = 8, .link_latency_s = 0.5, .config = plain_factors};
};

TEST_F(Protocols, WithNoBarrierAndNoMessagesTheBusiestRankDecides) {
  import_row_of_cells({{3e9, 1e9}, {1e9, 2e9}});
  EXPECT_NEAR(baseline_s(halos_, {}, 2), 3 + 1, 1e-6);
  EXPECT_NEAR(baseline_s(halos_ + "each_step: [barrier]", {}, 2), 3 + 2, 1e-6);
}

TEST_F(Protocols, AQuickRankRunsAheadUntilItNeedsANeighbour) {
  // Rank 0's delay reaches rank 1 in step 0 and rank 2 in step 1, so rank 3's work in steps 1 and 2 hides.
  import_row_of_cells(
      {{5e9, 1e9, 1e9, 1e9}, {1e9, 1e9, 1e9, 3e9}, {1e9, 1e9, 1e9, 2e9}, {1e9, 1e9, 1e9, 1e9}}, 8);
  EXPECT_NEAR(baseline_s(halos_, {}, 4), 5 + 1 + 1 + 1, 1e-6);
  EXPECT_NEAR(baseline_s(halos_ + "each_step: [allreduce]", {}, 4), 5 + 3 + 2 + 1, 1e-6);
  EXPECT_NEAR(baseline_s(halos_ + "each_step: [{do: allreduce, every: 2}]", {}, 4), 6 + 2 + 1, 1e-6);
}

TEST_F(Protocols, RandomLoadsInARowFollowTheirRecurrence) {
  Random random(3, 0, 0, 0);
  std::vector flops(6, std::vector<double>(7));
  for (auto& step : flops) std::ranges::generate(step, [&] { return std::round(random.between(1e6, 1e7)); });
  for (const std::size_t steps_apart : {1, 2, 3, 40, 3000}) {
    std::vector<double> end_s(7);
    for (std::size_t step = 0; step <= 5 * steps_apart; ++step) {
      std::vector<double> sent_s = end_s;
      for (std::size_t rank = 0; rank < 7; ++rank) sent_s[rank] += flops[step / steps_apart][rank] / 1e9;
      for (std::size_t rank = 0; rank < 7; ++rank)
        end_s[rank] = std::max(
            {sent_s[rank == 0 ? 0 : rank - 1], sent_s[rank], sent_s[std::min<std::size_t>(6, rank + 1)]});
    }
    import_snapshots(flops, steps_apart);
    // Empty hand-overs would be a second exchange.
    const Json free = predict(halos_ + "boards: {empty_packets: none}", {.hosts = 7},
                              "--ranks 7 --balancer none")["baseline"];
    EXPECT_NEAR(number(free, "/makespan_s") / std::ranges::max(end_s), 1, 1e-6) << steps_apart;
    EXPECT_NEAR(number(free, "/compute_s") + number(free, "/communication_s") + number(free, "/idle_s"),
                number(free, "/makespan_s"), 1e-6);
  }
}

TEST_F(Protocols, EachPartOfAProtocolCostsItsLatencies) {
  import_row_of_cells(std::vector(5, std::vector(8, 2e9)), 8);
  EXPECT_NEAR(baseline_s(halos_, far_, 8), 5 * (2 + 1), 1e-6);
  EXPECT_NEAR(baseline_s(halos_ + "boards: {overlap: while-posting}", far_, 8), 5 * 2, 1e-6);
  EXPECT_NEAR(baseline_s(halos_ + "boards: {before_each: counts}", far_, 8), 5 * (2 + 2), 1e-6);
  EXPECT_NEAR(baseline_s(halos_ + "boards: {replies: true}", far_, 8), 5 * (2 + 2), 1e-6);
  EXPECT_NEAR(baseline_s(halos_ + "boards: {before_each: allgather}", far_, 8), 5 * (3 + 2 + 1), 1e-6);
  EXPECT_NEAR(baseline_s(halos_ + "each_step: [allreduce, barrier]", far_, 8), 5 * (2 + 1 + 3 + 3), 1e-6);
}

TEST_F(Protocols, OnlyTheBalancedRunSharesLoadsAndOnlyWhenItsTriggerLooks) {
  import_row_of_cells(std::vector(7, std::vector(8, 2e9)));
  const Json watched = predict(halos_, far_, "--ranks 8 --warmup 2");
  EXPECT_EQ(watched["balanced"]["rebalances"], 0);
  EXPECT_NEAR(number(watched, "/baseline/makespan_s"), 7 * 2, 1e-6);
  // After steps 2 to 5, three levels up and three down.
  EXPECT_NEAR(number(watched, "/balanced/makespan_s"), 7 * 2 + 4 * 6, 1e-6);
  EXPECT_THAT(watched["advice"].get<std::string>(), HasSubstr("sharing the loads"));
  EXPECT_EQ(predict(halos_, far_, "--ranks 8 --trigger periodic --period 50")["gain"], 0);
}

TEST_F(Protocols, HeadsAndPackingDecideTheBytesAndTheProcessorTime) {
  // Each of two ranks sends the other 10 messages, 1,000 bytes in all, in each of 3 steps.
  import_row_of_cells(std::vector(3, std::vector(2, 0.0)), 1000);
  const Cluster cluster{.speed_flops_per_s = usual_speed_flops_per_s};
  for (const auto& [packing, packets] : {std::pair{"per-rank", 1}, std::pair{"per-message", 10}}) {
    const Json run = predict(
        halos_ + fmt::format(
                     "boards: {{packing: {}, head_bytes: 4, packet_head_bytes: 7}}\ncosts: {{message: 1 s}}",
                     packing),
        cluster, "--ranks 2 --balancer none")["baseline"];
    EXPECT_EQ(run["sent_bytes"], 3 * 2 * (1000 + 10 * 4 + packets * 7));
    EXPECT_NEAR(number(run, "/communication_s"), 3 * 2 * packets, 1e-6);
  }
}

TEST_F(Protocols, MovedObjectsAndNewConnectionsCostTheirTime) {
  import_row_of_cells(std::vector(3, std::vector{1e12, 1e12, 0.0, 0.0}));
  const Cluster cluster{.speed_flops_per_s = usual_speed_flops_per_s};
  const auto migration_s = [&](const std::string& costs) {
    return number(predict(halos_ + "costs: " + costs, cluster, "--ranks 2 --balancer greedy"),
                  "/balanced/migration_s");
  };
  // Rank 0 packs 10 agents while rank 1 waits, and then rank 1 unpacks them.
  EXPECT_NEAR(migration_s("{moved_object: 1 s}"), (10 + 20) / 2.0, 1e-3);
  EXPECT_NEAR(migration_s("{connection: 7 s}"), 7, 1e-3);
}

TEST_F(Protocols, ByAxisADiagonalGoesThroughAFaceNeighbour) {
  write("load.csv",
        "step,x,y,agents,flops,messages,message_bytes\n0,1,1,1,0,1,100\n0,1,2,1,0,1,100\n0,2,1,1,0,1,100\n0,"
        "2,2,1,0,1,100\n");
  ballast("import cells load.csv -o load.trace");
  const Json run = predict(halos_ + "boards: {packing: by-axis, packet_head_bytes: 1}", far_,
                           "--ranks 4 --balancer none")["baseline"];
  EXPECT_EQ(run["sent_bytes"], 4 * (3 * 100 + 2));
  EXPECT_NEAR(number(run, "/makespan_s"), 4, 1e-6) << "two axes, and on each one way after the other";
}

TEST_F(Protocols, RegionsWaitForTheirNeighboursEvenWhereTheBorderIsEmpty) {
  write("load.csv",
        "step,x,y,agents,flops,messages\n0,1,1,1,3e9,1\n0,9,1,1,1e9,1\n1,1,1,1,1e9,1\n1,9,1,1,2e9,1\n");
  ballast("import cells load.csv -o load.trace");
  EXPECT_NEAR(baseline_s(halos_ + "boards: {empty_packets: in-range}", {}, 2), 4, 1e-6);
  EXPECT_NEAR(baseline_s(halos_ + "boards: {empty_packets: adjacent}", {}, 2), 5, 1e-6);
}

TEST_F(Protocols, AnIndexMakesTheWorkIndependentOfTheRanks) {
  ballast("record sir --agents 2000 --set side=170 --steps 2 -o load.trace");
  const auto run = [&](const char* reading, int ranks) {
    return predict(halos_ + fmt::format("boards: {{reading: {}}}", reading), {},
                   fmt::format("--ranks {} --balancer none", ranks))["baseline"];
  };
  EXPECT_NEAR(4 * number(run("index", 4), "/compute_s") / number(run("index", 1), "/compute_s"), 1, 1e-9);
  EXPECT_EQ(run("index", 1)["scan_share"], 0);
  const Json scanning = run("scan", 1);
  EXPECT_NEAR(number(scanning, "/scan_share"),
              1 - number(ballast("info load.trace"), "/flops_total") / 1e9 / number(scanning, "/compute_s"),
              1e-9);
}

TEST_F(Protocols, TheOracleNeverLosesWithNoBarrier) {
  import_snapshots({{9e9, 9e9, 1e9, 1e9}, {1e9, 1e9, 9e9, 9e9}, {1e9, 1e9, 9e9, 9e9}}, 5);
  const std::string flags = "--ranks 2 --balancer greedy --trigger ";
  double best_s = HUGE_VAL;
  for (const char* steps : {"9", "0", "1", "2", "0,1", "0,2", "1,2", "0,1,2"})
    best_s = std::min(best_s, number(predict(halos_, far_, flags + "schedule --schedule " + steps),
                                     "/balanced/makespan_s"));
  EXPECT_EQ(predict(halos_, far_, flags + "oracle")["balanced"]["makespan_s"], best_s);
}

TEST_F(Protocols, EveryResultNamesItsEngineAndStartAndAStudyMayVaryThem) {
  import_row_of_cells({{3e9, 1e9}, {1e9, 2e9}});
  write_cluster("p.xml", {});
  write("mine.yaml", halos_ + "each_step: [barrier]");
  write("study.yaml",
        "trace: load.trace\nplatform: p.xml\nranks: 2\nbalancer: none\nengine: [grid, mine.yaml]\n");
  const std::string run = " load.trace --platform p.xml --engine grid --balancer rcb ";
  for (const std::string& command :
       {"predict" + run + "--ranks 2", "tune" + run + "--ranks 2", "plan" + run + "--deadline 9",
        "export paje" + run + "--ranks 2 -o run.paje", std::string("sweep study.yaml -o swept")}) {
    EXPECT_THAT(shell("ballast " + command + " | head -n 2").out,
                AllOf(HasSubstr("engine: grid"), HasSubstr("start: geometric")))
        << command;
    EXPECT_THAT(ballast(command)["engine"].get<std::string>(), HasSubstr("grid"));
  }
  EXPECT_THAT(shell("head -n 1 swept/results.csv").out, HasSubstr(",folded,error,engine,start,sent_bytes,"));
  EXPECT_EQ(ballast("sweep study.yaml -o swept")["best"]["engine"], "grid");
  write("mine.yaml", halos_ + "note: Changed.");
  EXPECT_EQ(ballast("sweep study.yaml -o swept")["cases_run"], 1);
  EXPECT_THAT(refusal("emulate sir --platform p.xml --ranks 2 --engine flame"), HasSubstr("ballast predict"));
  EXPECT_THAT(refusal("emulate sir --platform p.xml --ranks 2 --messages to-readers"),
              HasSubstr("ballast predict"));
}

}  // namespace

}  // namespace ballast
