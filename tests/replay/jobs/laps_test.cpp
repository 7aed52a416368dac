#include "emulation/model/random.hpp"
#include "replay/jobs/child_replay.hpp"
#include "replay/scenario_settings.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

class ReplayInLaps : public Sandbox {
 protected:
  ballast::Run run(const std::vector<Setting>& settings, std::size_t ranks, const Allowance& allowance) {
    Scenario scenario = ScenarioRequest(settings).scenario;
    scenario.trace = path("load.trace");
    scenario.platform = platform_in({"platform", path("p.xml")});
    scenario.allocation = allocate(scenario.platform, {.ranks = ranks});
    ReplayCommons commons;
    return ChildReplay(scenario, allowance, true, commons).finish();
  }

  /// On 64 ranks, its broadcasts fill several batches.
  void import_random_load() {
    write_cluster("p.xml", {.hosts = 4, .cores = 16, .link_bytes_per_s = 1e9, .link_latency_s = 1e-5});
    Random random(3, 0, 0, 0);
    std::vector flops(14, std::vector<double>(256));
    for (auto& step : flops) std::ranges::generate(step, [&] { return random.between(0, 1e6); });
    import_row_of_cells(flops, 500, 1000);
  }

  static std::vector<double> ends_s(const ballast::Run& run) {
    std::vector<double> all;
    run.visit_rank_records(64, [&](std::size_t, std::span<const RankRecord> ranks) {
      for (const RankRecord& rank : ranks) all.push_back(rank.end_s);
    });
    return all;
  }
};

TEST_F(ReplayInLaps, TheNumberOfCoresChangesNoDigit) {
  import_random_load();
  const std::vector<Setting> policy{{"messages", "broadcast"}, {"balancer", "rcb"}, {"threshold", "0.7"}};
  const ballast::Run alone = run(policy, 64, {1});
  EXPECT_GT(alone.summary.rebalances, 0);
  EXPECT_EQ(ends_s(run(policy, 64, {3})), ends_s(alone));

  const Allowance short_of_time{1, std::vector(13, alone.steps[5].ranks.end_s)};
  const ReplayFacts first = run(policy, 64, short_of_time).facts;
  const ReplayFacts second = run(policy, 64, {3, short_of_time.latest_end_s}).facts;
  ASSERT_TRUE(first.given_up && second.given_up);
  EXPECT_EQ(first.thresholds.least, second.thresholds.least);
  EXPECT_EQ(first.thresholds.above, second.thresholds.above);
}

TEST_F(ReplayInLaps, BatchesTakeTheTimeOfOneProcessAndLoseNoSecond) {
  import_random_load();
  const ballast::Run batched = run({{"messages", "broadcast"}, {"balancer", "none"}}, 64, {2});
  // This trigger keeps the laps in one process, and never fires.
  const ballast::Run whole =
      run({{"messages", "broadcast"}, {"trigger", "cost-benefit"}, {"warmup", "100"}}, 64, {2});
  EXPECT_THAT(ends_s(batched), testing::Pointwise(testing::DoubleNear(1e-6), ends_s(whole)));

  std::vector<double> spent_s(64);
  batched.visit_rank_records(64, [&](std::size_t step, std::span<const RankRecord> ranks) {
    for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
      for (const double seconds : ranks[rank].time.seconds) spent_s[rank] += seconds;
      EXPECT_NEAR(spent_s[rank], ranks[rank].end_s, 1e-12) << "step " << step << ", rank " << rank;
    }
  });
}

TEST_F(ReplayInLaps, ItIsGivenUpAtTheFirstLateStep) {
  write_cluster("p.xml", {});
  import_row_of_cells(std::vector(6, std::vector{2e9, 1e9}));
  const ReplayFacts late = run({{"balancer", "none"}}, 2, {1, {2.1, 4.1, 5.9, 7, 7}}).facts;
  EXPECT_EQ(late.given_up.value_or(ReplayFacts::GivenUp{}).step, 2);
  EXPECT_FALSE(run({{"balancer", "none"}}, 2, {1, {2.1, 4.1, 6.1, 8.1, 10.1}}).facts.given_up);
}

TEST_F(ReplayInLaps, ACostlyRebalanceGetsItsChanceToPay) {
  write_cluster("p.xml", {.link_bytes_per_s = 1e8});
  import_row_of_cells(std::vector(30, std::vector{1e9, 1e9, 0.0, 0.0}), 0, 2e8);
  std::vector<double> unbalanced_s(29);
  for (std::size_t step = 0; step < unbalanced_s.size(); ++step)
    unbalanced_s[step] = 2.01 * static_cast<double>(step + 1);
  const ballast::Run moved = run({{"balancer", "greedy"}, {"trigger", "once"}}, 2, {1, unbalanced_s});
  ASSERT_FALSE(moved.facts.given_up);
  EXPECT_GT(moved.steps[1].ranks.end_s, 2 * unbalanced_s[1]);
  EXPECT_LT(moved.summary.makespan_s, 60);
}

}  // namespace
}  // namespace ballast
