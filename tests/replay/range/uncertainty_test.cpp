#include "replay/range/uncertainty.hpp"

#include "sim/output/advice.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

RunSummary run_of(double work_s, double messages_s, std::size_t rebalances) {
  RunSummary run{.makespan_s = work_s + messages_s, .rebalances = rebalances};
  run.time[Activity::compute] = work_s;
  run.time[Activity::communication] = messages_s;
  return run;
}

Scenario exact_scenario() {
  Scenario scenario;
  scenario.engine = engine_in({"engine", "ballast"});
  scenario.allocation.hosts = {{.ranks = 4}};
  return scenario;
}

Header header_with(CostKind costs) {
  Header header{.costs = costs};
  header.grid.cell_size = 1;
  return header;
}

TEST(Uncertainty, ADoubtAboutAllWorkMovesTheGainOnlyAsFarAsTheRunsDiffer) {
  const Uncertainty range = uncertainty_of(exact_scenario(), header_with(CostKind::assumed),
                                           {run_of(100, 0, 0), {}}, {run_of(50, 25, 1), {}});
  const Uncertainty::Source& work = range.sources.at(0);
  EXPECT_EQ(work.name, "assumed work");
  // Five times the work makes it 500 s against 275, and a fifth 20 s against 35. A little is added for its
  // spread.
  EXPECT_NEAR(work.makespan_s.high, 275, 0.5);
  EXPECT_NEAR(work.makespan_s.low, 35, 0.1);
  EXPECT_NEAR(work.gain.high, 0.45, 0.01);
  EXPECT_NEAR(work.gain.low, -0.75, 0.01);
  EXPECT_THAT(range.best_remedy(), HasSubstr("--measured-seconds"));
}

/// A baseline of 100 s, and a balanced run for each seed, given from slowest to quickest.
std::string advice_for(const std::vector<double>& makespans_s) {
  Prediction prediction;
  for (const double makespan_s : makespans_s) prediction.seeds.push_back({0, 100, makespan_s, 1});
  prediction.baseline.summary = run_of(100, 0, 0);
  prediction.balanced.summary = run_of(prediction.median_seed().makespan_s, 0, 1);
  prediction.uncertainty =
      uncertainty_of(exact_scenario(), header_with(CostKind::counted), {prediction.baseline.summary, {}},
                     {prediction.balanced.summary, {}}, prediction.seeds);
  return advise(prediction, {});
}

TEST(Uncertainty, ARangeThatHoldsZeroIsTooCloseToCall) {
  EXPECT_THAT(advice_for({95}), HasSubstr("Balance this run: it gains 5.0%"));
  EXPECT_THAT(advice_for({98}), AllOf(HasSubstr("too close to call"), HasSubstr("--repeats")));
  EXPECT_THAT(advice_for({98.1, 98, 97.9}), HasSubstr("Balance this run"));
  EXPECT_THAT(advice_for({104, 95, 94}), HasSubstr("too close to call"));
  EXPECT_THAT(advice_for({130, 105, 102}), HasSubstr("Balancing loses"));
}

using Ranged = Sandbox;

TEST_F(Ranged, EachCommandGivesARangeAroundItsAnswer) {
  ballast("record tumour --agents 2000 --steps 5 --set work_factor=30 -o t");
  const auto expect_around = [](const Json& range, double makespan_s) {
    EXPECT_LT(range.at("makespan_low_s"), makespan_s);
    EXPECT_GT(range.at("makespan_high_s"), makespan_s);
  };
  const Json predicted = ballast("predict t --platform ethernet --ranks 16 --balancer rcb");
  expect_around(predicted["uncertainty"], predicted["balanced"]["makespan_s"]);
  EXPECT_LT(predicted["uncertainty"]["gain_low"], predicted["gain"]);
  EXPECT_GT(predicted["uncertainty"]["gain_high"], predicted["gain"]);
  write("s.yaml", "trace: t\nplatform: ethernet\nranks: 16\nbalancer: rcb\n");
  EXPECT_EQ(ballast("sweep s.yaml -o s")["best"]["gain_low"], predicted["uncertainty"]["gain_low"]);
  const Json tuned = ballast("tune t --platform ethernet --ranks 16 --balancer rcb --no-oracle");
  expect_around(tuned["uncertainty"], tuned["best"]["makespan_s"]);
  write("quote.yaml", "cores: 4\nspeed: 30 Gf\nnetwork: ethernet\nprice: 1\n");
  const Json planned = ballast("plan t --platform quote.yaml --budget 3 --balancer rcb");
  expect_around(planned["best"], planned["best"]["makespan_s"]);
  EXPECT_EQ(planned["uncertainty"]["sources"][0]["source"], "an uncalibrated platform");
}

TEST_F(Ranged, ALongRunOnManyRanksIsPartitionedAsALiveOneByDefault) {
  ballast("record keratinocyte --agents 1000 --steps 100 -o t");
  const std::string flags = "predict t --platform ethernet --ranks 48 --trigger once";
  const Json exact = ballast(flags);
  EXPECT_EQ(exact["balanced"], ballast(flags + " --partitioner parallel")["balanced"]);
  EXPECT_EQ(ballast(flags + " --partitioner serial")["uncertainty"]["sources"][0]["source"],
            "balancing on one rank");
}

}  // namespace
}  // namespace ballast
