// Ordinary files that are easy to misread.

#include <fmt/format.h>

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

class ImportHabits : public Sandbox {
 protected:
  Json import_case(const std::string& file, const std::string& flags = "") {
    return ballast(fmt::format("import '{}' {} -o t", (shared_cases / "imports" / file).string(), flags));
  }
  static std::string totals(const Json& info) {
    return fmt::format("{} {} {}", info["steps"].dump(), info["agents_first"].dump(),
                       info["agents_last"].dump());
  }
  std::string notes_of_prediction() {
    return ballast("predict t --platform ethernet --ranks 2 --balancer none")["notes"].dump();
  }
};

TEST_F(ImportHabits, AnEnginesOwnColumnsWinOverAModelsVariables) {
  SKIP_WITHOUT_SHARED_CASES();
  for (const auto& [file, right] :
       std::vector<std::pair<std::string, std::string>>{{"netlogo-own-step/world.csv", "1 4 4"},
                                                        {"netlogo-own-id/world.csv", "1 4 4"},
                                                        {"mesa-batch-run/results.csv", "2 2 2"},
                                                        {"sumo-csv-one-step/fcd.csv", "3 4 4"},
                                                        {"date-as-step/log.csv", "3 4 4"}})
    EXPECT_EQ(totals(import_case(file)), right) << file;
  const Json followed = import_case("flamegpu2-id");
  EXPECT_EQ(followed["births"], 1);
  EXPECT_EQ(followed["deaths"], 1);
}

TEST_F(ImportHabits, DialectsAreKnownByTheirHeaders) {
  for (const auto& [table, engine] : std::vector<std::pair<std::string, std::string>>{
           {"cycle,name,location.x,location.y,step\n0,a,1,1,7\n0,b,2,2,8\n1,a,1,2,9\n1,b,3,2,9\n", "GAMA"},
           {"time,id,pos,step\n0,1,\"(1, 1)\",7\n0,2,\"(2, 2)\",8\n1,1,\"(1, 2)\",9\n1,2,\"(3, 2)\",9\n",
            "Agents.jl"},
           {"tick,id,x,y,step\n0,1,1,1,7\n0,2,2,2,8\n1,1,1,2,9\n1,2,3,2,9\n", "Repast"}}) {
    write("table.csv", table);
    const Json info = ballast("import table.csv -o t");
    EXPECT_EQ(totals(info), "2 2 2") << engine;
    EXPECT_THAT(info["notes"].dump(), HasSubstr(engine));
  }
}

TEST_F(ImportHabits, AColumnThatBehavesAsTheStepIsNamedAndNotIgnored) {
  std::string table = "when,which,x,y\n";
  for (int row = 0; row < 40; ++row)
    table += fmt::format("{},{},{},{}\n", row / 4, row % 4, row * 0.37, row * 7 % 11);
  write("table.csv", table);
  EXPECT_THAT(refusal("import table.csv -o t"), AllOf(HasSubstr("--step-column"), HasSubstr("when")));
  EXPECT_THAT(ballast("import table.csv --step-column when -o t")["notes"].dump(), HasSubstr("which"));
}

TEST_F(ImportHabits, ARowThatSettlesTheDecimalMarkSettlesItForTheFile) {
  write("comma.csv", "step;id;x;y\n0;1;1,500;2\n0;2;7,25;3\n");
  write("point.csv", "step,id,x,y\n0,1,1.5,2\n0,2,7.25,3\n");
  const auto cells = [&](const std::string& name) {
    return shell("ballast import " + name +
                 " --cell-size 1 -o t >&2 && ballast export csv t -o c.csv >&2 && cat c.csv")
        .out;
  };
  EXPECT_THAT(cells("comma.csv"), AllOf(cells("point.csv"), HasSubstr("\n0,2,2,")));
}

TEST_F(ImportHabits, WhatWasAssumedReachesThePrediction) {
  SKIP_WITHOUT_SHARED_CASES();
  import_case("box-too-small-unsaid/agents.csv", "--cell-size 10 --box 0..20,0..20");
  EXPECT_THAT(notes_of_prediction(), HasSubstr("2 of 4"));
  import_case("vt-skipped-phase-unsaid/run");
  EXPECT_THAT(notes_of_prediction(), HasSubstr("skipped"));
}

TEST_F(ImportHabits, VtsRepeatedPhasesAndItsTaskZeroAreUnderstood) {
  SKIP_WITHOUT_SHARED_CASES();
  EXPECT_EQ(totals(import_case("vt-id-zero")), "2 2 2");
  EXPECT_EQ(import_case("vt-identical-on-one-rank/run", "--reference-speed 1e9")["flops_total"], 16e9);
  write_cluster("flat.xml", {.hosts = 2});
  EXPECT_LE(ballast("predict t --platform flat.xml --ranks 2 --balancer greedy")["gain"], 0);
}

TEST_F(ImportHabits, AResetTimestepSplicesTwoRuns) {
  SKIP_WITHOUT_SHARED_CASES();
  EXPECT_EQ(import_case("lammps-reset/reset.dump", "--cell-size 1")["steps"], 7);
}

}  // namespace
}  // namespace ballast
