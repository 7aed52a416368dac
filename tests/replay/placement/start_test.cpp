#include <fmt/format.h>

#include <functional>

#include "tests/helpers/fixture.hpp"

namespace ballast {

namespace {

class Starts : public Sandbox {
 protected:
  void SetUp() override { write_cluster("p.xml", {.hosts = 32}); }

  /// A lattice of 8 x 8 agents in 2 steps, whose work grows with y.
  static std::string lattice(const std::function<int(int x, int y)>& rank_at, int only_rank = -1) {
    std::string table = only_rank < 0 ? "step,id,x,y,flops,rank\n" : "step,id,x,y,flops\n";
    for (int i = 0; i < 128; ++i) {
      const int rank = rank_at(i % 8, i / 8 % 8);
      if (only_rank >= 0 && rank != only_rank) continue;
      table += fmt::format("{},{},{}.5,{}.5,{}e9{}\n", i / 64, i % 64, i % 8, i / 8 % 8, i / 8 % 8,
                           only_rank < 0 ? fmt::format(",{}", rank) : "");
    }
    return table;
  }
  void import_lattice(const std::function<int(int x, int y)>& rank_at,
                      const std::string& flags = "--cell-size 1") {
    write("a.csv", lattice(rank_at));
    ballast("import agents a.csv --flops-per-agent 0 -o t " + flags);
  }
  Json predict(int ranks, const std::string& flags = "--balancer none") {
    return ballast(fmt::format("predict t --platform p.xml --ranks {} {}", ranks, flags));
  }
  double step_s(int ranks, const std::string& flags = "") {
    return number(predict(ranks, "--balancer none " + flags), "/baseline/makespan_s") / 2;
  }
};

TEST_F(Starts, AColumnOfRanksIsTheBaselineEvenWhereItSplitsCells) {
  import_lattice([](int, int y) { return y < 3 ? 0 : 1; }, "--cell-size 2");
  EXPECT_NEAR(step_s(2), 8 * (3 + 4 + 5 + 6 + 7), 1e-6);
  EXPECT_NEAR(step_s(2, "--grid-size 8"), 8 * (3 + 4 + 5 + 6 + 7), 1e-6);
  EXPECT_NEAR(step_s(2, "--ownership agent"), 8 * (3 + 4 + 5 + 6 + 7), 1e-6);
  EXPECT_NEAR(step_s(2, "--initial-placement geometric"), 4 * 28, 1e-6);
  const Json balanced = predict(2, "--balancer greedy");
  EXPECT_EQ(balanced["policy"]["initial_placement"], "recorded");
  EXPECT_EQ(balanced["start"], "recorded, from the column 'rank'");
  EXPECT_NEAR(number(balanced, "/balanced/makespan_s"), 200 + 4 * 28, 0.1);
}

TEST_F(Starts, SlabsAndBlocksAreCarriedOnToOtherCounts) {
  import_lattice([](int, int y) { return y / 4; });
  EXPECT_EQ(predict(4)["start"], "geometric, 4 slabs along y, carrying on the recorded 2 slabs along y");
  EXPECT_NEAR(step_s(4), 8 * (6 + 7), 1e-6);
  import_lattice([](int x, int y) { return x / 4 * 4 + y / 2; });
  EXPECT_THAT(predict(32)["start"].get<std::string>(),
              HasSubstr("4x8 blocks, carrying on the recorded 2x4 blocks"));
  EXPECT_NEAR(step_s(32), 2 * 7, 1e-6);
}

TEST_F(Starts, WithNoPlainPatternTheResultSaysWhatWasDone) {
  import_lattice([](int x, int y) { return (x + y) % 3; });
  EXPECT_THAT(predict(4)["start"].get<std::string>(),
              HasSubstr("round-robin, as the recorded 3 ranks' agents were mixed"));
  import_lattice([](int x, int y) { return x < 4 ? 0 : 1 + y / 4; });
  EXPECT_THAT(predict(4)["start"].get<std::string>(), HasSubstr("has no plain pattern"));
}

TEST_F(Starts, AFileForEachRankGivesTheRanks) {
  for (const int rank : {0, 1})
    write(fmt::format("run7_rank{}.csv", rank), lattice([](int, int y) { return y < 3 ? 0 : 1; }, rank));
  ballast("import agents run7_rank1.csv run7_rank0.csv --flops-per-agent 0 --cell-size 1 -o t");
  EXPECT_EQ(predict(2)["start"], "recorded, from a file for each rank");
  EXPECT_NEAR(step_s(2), 200, 1e-6);
}

TEST_F(Starts, CellsTotalsMayHaveRanksToo) {
  write("c.csv", "step,x,y,rank,agents,flops\n0,1,1,0,1,1e9\n0,2,1,0,1,2e9\n0,2,1,1,5,4e9\n0,3,1,0,1,3e9\n");
  ballast("import cells c.csv -o t");
  EXPECT_NEAR(number(predict(2), "/baseline/makespan_s"), 6, 1e-6);
}

TEST_F(Starts, WithoutRanksThereIsNoRecordedStart) {
  import_lattice([](int, int y) { return y / 4; }, "--cell-size 1 --rank-column none");
  EXPECT_EQ(predict(2)["policy"]["initial_placement"], "geometric");
  EXPECT_THAT(refusal("predict t --platform p.xml --ranks 2 --initial-placement recorded"),
              HasSubstr("no recorded start"));
  write("a.csv", lattice([](int x, int) { return x - 1; }));
  EXPECT_THAT(ballast("import agents a.csv -o t")["notes"].dump(),
              HasSubstr("not all of its values can be MPI ranks"));
  EXPECT_THAT(refusal("import agents a.csv --rank-column rank -o t"), HasSubstr("a.csv:2:"));
}

TEST_F(Starts, ACrowdThatEntersByOneDoorFillsAFixedGrid) {
  SKIP_WITHOUT_SHARED_CASES();
  ballast(fmt::format("import agents '{}' --flops-per-agent 1e8 --cell-size 10 -o t",
                      (shared_cases / "engines/crowd-enters/walk.csv").string()));
  const Json grid = predict(4, "--balancer rcb");
  EXPECT_NEAR(number(grid, "/baseline/makespan_s"), 23, 0.05);
  EXPECT_NEAR(number(grid, "/gain"), 0.045, 0.005);
  EXPECT_THAT(grid["notes"].dump(), Not(HasSubstr("never get")));
  EXPECT_THAT(predict(4, "--balancer rcb --engine ballast")["notes"][0].get<std::string>(),
              HasSubstr("3 of the 4 ranks never get any work"));
}

TEST_F(Starts, TheRecordersBaselineIsTheProgramsOwnSplit) {
  SKIP_WITHOUT_SHARED_CASES();
  ASSERT_EQ(shell(fmt::format("mpicc '{}' $(PKG_CONFIG_PATH='" BALLAST_BINARY_DIR
                              "/lib/pkgconfig' pkg-config --cflags --libs ballast) -o rows",
                              (shared_cases / "engines/recorder-baseline/rows.c").string()))
                .err,
            "");
  ballast("record --exec ./rows --ranks 2 -o t");
  const Json result = ballast("predict t --platform ethernet --ranks 2 --balancer rcb");
  EXPECT_NEAR(number(result, "/baseline/makespan_s"), 288e9 / 5.4e9, 0.02);
  EXPECT_NEAR(number(result, "/gain"), 0.4, 0.005);
}

TEST_F(Starts, BricksAreThoseThatLammpsChooses) {
  for (const auto& [dimensions, sides] :
       {std::pair{3, "0 12 0 12 0 12"}, std::pair{3, "0 20 0 9 0 14"}, std::pair{2, "0 12 0 12 -0.5 0.5"}}) {
    write("in", fmt::format("dimension {}\nlattice {} 0.1\nregion box block {} units box\ncreate_box 1 "
                            "box\ncreate_atoms 1 box\nmass 1 1\n"
                            "write_dump all custom d id proc x y z\n",
                            dimensions, dimensions == 3 ? "sc" : "sq", sides));
    for (const int ranks : {6, 12}) {
      const Ended real = shell(fmt::format(
          "{} -np {} lmp -in in -log none"
          " | awk '/MPI processor grid/ {{ printf \"%s\", $1 \"x\" $3 ($5 > 1 ? \"x\" $5 : \"\") }}'",
          local_mpirun, ranks));
      ballast("import lammps d -o t");
      EXPECT_EQ(predict(ranks)["start"], "recorded, from the column 'proc'");
      EXPECT_EQ(predict(ranks, "--balancer none --initial-placement geometric")["start"],
                "geometric, " + real.out + " blocks")
          << real.err;
    }
  }
}

}  // namespace

}  // namespace ballast
