#include <thread>

#include "balance/balancer.hpp"
#include "replay/platform/fabric/fabric_fit.hpp"
#include "replay/platform/fabric/fabric_xml.hpp"
#include "tests/helpers/fixture.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {
namespace {

class Engine : public Sandbox, public testing::WithParamInterface<const char*> {
 protected:
  static std::string model() { return GetParam(); }
};

TEST_P(Engine, TheStateAndTheTraceDoNotDependOnRanksDeliveryOrMpi) {
  const Json alone = ballast("record " + model() + " --ranks 1 -o alone");
  for (const char* how :
       {"--ranks 4", "--ranks 16", "--ranks 7 --messages broadcast", "--ranks 2 --native"}) {
    EXPECT_EQ(ballast("record " + model() + " -o other " + how)["state_checksum"], alone["state_checksum"])
        << how;
    EXPECT_TRUE(read("other") == read("alone")) << how;
  }
  EXPECT_NE(ballast("record " + model() + " --seed 2 -o other")["state_checksum"], alone["state_checksum"]);
}

TEST_P(Engine, BalancingLeavesTheStateAsItWas) {
  const Json recorded = ballast("record " + model() + " -o t");
  for (const char* how :
       {"--ranks 6 --platform ethernet",
        "--ranks 5 --platform mixed --initial-placement round-robin --balancer phg-partition",
        "--ranks 4 --platform laptop --ownership agent --messages broadcast --balancer phg-refine --cost "
        "measured",
        "--ranks 2 --native --grid-size 33"}) {
    const Json emulated = ballast("emulate " + model() + " --trigger periodic --period 3 " + how);
    EXPECT_EQ(emulated["state_checksum"], recorded["state_checksum"]) << how;
    EXPECT_EQ(emulated["balanced"]["rebalances"], (recorded["steps"].get<int>() - 1) / 3) << how;
  }
}

TEST_P(Engine, ReplayAgreesWithSmpiWhereThePlacementIsFixed) {
  for (const char* how :
       {"--ranks 16 --platform ethernet", "--ranks 20 --platform marenostrum3 --ownership agent",
        "--ranks 12 --platform ethernet --initial-placement round-robin",
        "--ranks 9 --platform mixed --initial-placement phg",
        "--ranks 8 --platform parapluie --ranks-per-host 2 --messages broadcast",
        "--ranks 11 --platform laptop --oversubscribe"}) {
    SCOPED_TRACE(how);
    const Json result = ballast("validate " + model() + " --balancer none " + how);
    EXPECT_LT(result["makespan_error"], 0.02);
    for (const std::string key : {"compute_s", "external_message_share", "imbalance_mean"}) {
      const double emulated = result["emulated"]["baseline"][key];
      EXPECT_NEAR(result["predicted"]["baseline"][key], emulated, 0.005 * emulated) << key;
    }
  }
}

TEST_P(Engine, ReplayFindsThePartitionsOfTheLiveRun) {
  for (const char* how :
       {"--ranks 12 --platform ethernet",
        "--ranks 7 --platform mixed --ownership agent --balancer phg-partition",
        "--ranks 18 --platform marenostrum3 --balancer phg-refine --trigger periodic --period 4"}) {
    SCOPED_TRACE(how);
    const Json result = ballast("validate " + model() + " --threshold 0.1 " + how);
    EXPECT_GT(result["emulated"]["balanced"]["rebalances"], 0);
    EXPECT_EQ(result["rebalances_error"], 0);
    EXPECT_LT(result["migrated_bytes_error"], 1e-9);
    EXPECT_LT(result["makespan_error"], 0.05);
  }
}

std::string case_name(const testing::TestParamInfo<const char*>& given) {
  return std::array{"sir", "tumour", "keratinocyte", "long_jumps", "demographic"}.at(given.index);
}

INSTANTIATE_TEST_SUITE_P(
    Models, Engine,
    testing::Values("sir --agents 2500 --set side=175 --steps 12", "tumour --agents 2500 --steps 5",
                    "keratinocyte --agents 600 --set spread=150 --set cycle_steps=10 --steps 12",
                    "sir --agents 300 --set side=200 --set stride=70 --set range=25 --steps 7",
                    "demographic --agents 1600 --set regions=64 --set residence_steps=4 --steps 9"),
    case_name);

using LiveBalancing = Sandbox;

TEST_F(LiveBalancing, EveryBalancerAndTriggerDoesInAReplayWhatItDoesLive) {
  std::vector<std::string> policies{"--balancer rcb --trigger cost-benefit",
                                    "--balancer hsfc --trigger oracle --set work_factor=10",
                                    "--balancer rib --trigger once --cost measured"};
  for (const BalancerKind& kind : balancer_kinds().subspan(4))
    policies.push_back("--balancer " + std::string(kind.name));
  for (const std::string& policy : policies) {
    SCOPED_TRACE(policy);
    const Json result =
        ballast("validate tumour --agents 2000 --steps 5  --platform ethernet --ranks 6 " + policy);
    EXPECT_GT(result["emulated"]["balanced"]["migrated_bytes"], 0);
    // Which agents compute-only picks depends on their order in memory.
    EXPECT_LT(result["migrated_bytes_error"], policy.ends_with("compute-only") ? 0.05 : 1e-9);
    if (policy.ends_with("measured")) continue;
    EXPECT_LT(result["makespan_error"], 0.05);
  }
}

TEST_F(LiveBalancing, RealMpiSmpiAndReplayAllMoveTheSameAgents) {
  // Real ranks have a Zoltan each, so this finds state that leaks between simulated ones.
  const std::string run =
      "sir --agents 12000 --set side=400 --steps 7 --ranks 16 --trigger periodic --period 1 ";
  const Json real = ballast("emulate " + run + "--native")["balanced"]["migrated_agents"];
  const Json simulated = ballast("validate " + run + "--platform marenostrum3");
  EXPECT_EQ(simulated["emulated"]["balanced"]["migrated_agents"], real);
  EXPECT_EQ(simulated["predicted"]["balanced"]["migrated_agents"], real);
}

using Recording = Sandbox;

TEST_F(Recording, MeasuredCostsFollowTheReferenceSpeedAndChangeNothingElse) {
  const std::string model = "record tumour --agents 3000 --steps 3 ";
  const Json counted = ballast(model + "-o counted");
  const Json slow = ballast(model + "--cost measured --reference-speed 1e7 -o slow");
  const Json fast = ballast(model + "--cost measured --reference-speed 1e13 -o fast");
  EXPECT_EQ(slow["costs"], "measured");
  EXPECT_EQ(slow["state_checksum"], counted["state_checksum"]);
  EXPECT_EQ(slow["messages_total"], counted["messages_total"]);
  // A factor of a million, within what a busy machine can do to a measurement.
  EXPECT_NEAR(std::log10(number(fast, "/flops_total") / number(slow, "/flops_total")), 6, 1);
  EXPECT_NEAR(std::log10(TraceReader(path("fast")).next()->scan_flops[0] /
                         TraceReader(path("slow")).next()->scan_flops[0]),
              6, 1);
}

TEST_F(Recording, NoAgentsAndMoreRanksThanCellsAreFine) {
  EXPECT_EQ(ballast("record sir --agents 0 --steps 3 -o empty")["cells_max"], 0);
  EXPECT_EQ(
      ballast(
          "predict empty --platform laptop --ranks 4 --initial-placement phg --trigger once")["balanced"]
                                                                                             ["compute_s"],
      0);
  EXPECT_EQ(ballast("emulate sir --agents 2 --steps 4 --platform laptop --ranks 8")["state_checksum"],
            ballast("record sir --agents 2 --steps 4 --ranks 1 -o t")["state_checksum"]);
}

TEST_F(Recording, ValidateRecordsOnItsOwnRanksWhateverTheRankGrid) {
  const Json result = ballast(
      "validate sir --agents 500 --steps 2 --platform laptop --ranks 8 --rank-grid 2x4 --balancer none");
  EXPECT_EQ(result["predicted"]["policy"]["rank_grid"], "2x4");
  EXPECT_LT(result["makespan_error"], 0.02);
}

using Calibrating = Sandbox;

TEST_F(Calibrating, ThisMachineBecomesAPlatformThatPredictsAndValidates) {
  const Json measured = ballast("calibrate --ranks 2 -o here.xml");
  EXPECT_GT(number(measured, "/within_host/latency_s"), 0);
  const Json result =
      ballast("validate tumour --agents 2000 --steps 3 --platform here.xml --ranks 2 --native --repeats 2");
  EXPECT_EQ(result["predicted"]["costs"], "measured");
  EXPECT_EQ(result["runs"], 2);
  EXPECT_NEAR(
      number(result, "/predicted/hosts/0/speed_flops_per_s") / number(measured, "/hosts/0/speed_flops_per_s"),
      1, 1e-3);
}

TEST_F(Calibrating, ABusyMachineIsNoticedAndEveryPredictionSaysSo) {
  // More ranks than cores keep each other from them.
  const Json measured =
      ballast("calibrate -o busy.xml --ranks " + std::to_string(std::thread::hardware_concurrency() + 2));
  EXPECT_THAT(measured["notes"].dump(), AllOf(HasSubstr("busy"), HasSubstr("% of a core")));
  import_row_of_cells({{1e9, 1e9}});
  const Json prediction = ballast("predict load.trace --platform busy.xml --ranks 2");
  EXPECT_THAT(prediction["notes"].dump(), HasSubstr("busy"));
  EXPECT_GT(number(prediction, "/uncertainty/makespan_high_s"),
            1.4 * number(prediction, "/balanced/makespan_s"));
}

TEST_F(Calibrating, AMessageTakesItsMeasuredTimeOnTheClusterThatIsWritten) {
  const Fabric fabric = fabric_of_ping_pongs({}, {{16, 1e-4}, {1e6, 1e-2 + 1e-4}, {4e6, 4e-2 + 1e-4}});
  write("cluster.xml", fabric_xml(fabric, {{"a&b", 1, 1e9}, {"c", 1, 2e9}}, "A test", {}));
  import_row_of_cells({{0, 0}}, 1e6);
  const Json prediction = ballast("predict load.trace --platform cluster.xml --ranks 2");
  EXPECT_EQ(prediction["hosts"][0]["name"], "a&b");
  EXPECT_EQ(prediction["hosts"][1]["speed_flops_per_s"], 2e9);
  // Each way loses 5% to the other's acknowledgements, and the load exchange takes two more latencies.
  EXPECT_NEAR(number(prediction, "/baseline/makespan_s"), 1.05 * 1e-2 + 3e-4, 2e-5);
}

}  // namespace
}  // namespace ballast
