#include <fmt/format.h>

#include <random>

#include "tests/helpers/fixture.hpp"
#include "traces/import/neighbours.hpp"
#include "traces/import/step_store.hpp"
#include "traces/positions.hpp"

namespace ballast {
namespace {

class ImportAgents : public Sandbox {
 protected:
  /// The trace's cells, as CSV without the header.
  std::string cells_of(const std::string& table, const std::string& flags = "") {
    write("agents.csv", table);
    ballast("import agents agents.csv --cell-size 10 --flops-per-agent 5 --state-bytes 7 -o t " + flags);
    ballast("export csv t -o cells.csv");
    return read("cells.csv").substr(read("cells.csv").find('\n') + 1);
  }

  static constexpr const char* plain = "step,id,x,y\n0,1,1.5,2\n0,2,3,9\n1,1,11,2\n1,2,4,9\n1,3,-0.5,25\n";
  static constexpr const char* plain_cells =
      "0,1,1,2,10,2,64,14\n1,0,3,1,5,1,32,7\n1,1,1,1,5,1,32,7\n1,2,1,1,5,1,32,7\n";
};

TEST_F(ImportAgents, CountsCellsMovesAndBirths) {
  EXPECT_EQ(cells_of(plain), plain_cells);
  const Json info = ballast("info t");
  EXPECT_EQ(info["moves_total"], 1);
  EXPECT_EQ(info["births"], 1);
  EXPECT_EQ(info["costs"], "assumed");
  EXPECT_THAT(ballast("predict t --platform laptop --ranks 2")["notes"].dump(),
              AllOf(HasSubstr("assumed"), HasSubstr("5 flops for each agent")));
}

TEST_F(ImportAgents, EveryDialectGivesTheSameCells) {
  for (const char* table :
       {"AgentID,Step,pos\n3,1,\"(-0.5, 25)\"\n1,1,\"(np.int64(11), np.int64(2))\"\n2,0,[3 9]\n1,0,\"[1.5, "
        "2]\"\n2,1,\"(4,9)\"\n",
        "# X, Y: in "
        "metres\n\n#ID\tFR\tX\tY\tZ\n1\t0\t1.5\t2\t7\t\n2\t0\t3\t9\t7\n1\t1\t11\t2\t7\n2\t1\t4\t9\t7\n3\t1\t-"
        "0.5\t25\t7\n",
        "Export\r\ntime;name;Pos X [m];Pos Y "
        "[m]\r\ns;;m;m\r\n0;a;1,5;2\r\n0;b;3;9\r\n;;;\r\n0,5;a;11;2\r\n0,5;b;4;9\r\n0,5;c;-0,5;25\r\n",
        "tick agent_id agent_type posx posy\n1.1 0 0 1.5 2\n1.1 0 1 3 9\n2.1 0 0 11 2\n2.1 0 1 4 9\n2.1 1.0 "
        "1 -0.5 25\n"}) {
    EXPECT_EQ(cells_of(table), plain_cells) << table;
    EXPECT_EQ(ballast("info t")["moves_total"], 1) << table;
  }
  EXPECT_EQ(cells_of("when,tag,e,n\n0,1,1.5,2\n0,2,3,9\n1,1,11,2\n1,2,4,9\n1,3,-0.5,25\n",
                     "--step-column when --id-column tag --position e,n"),
            plain_cells);
}

TEST_F(ImportAgents, EachWorldOfNetLogoIsAStep) {
  const std::string table =
      "\"TURTLES\"\n\"who\",\"xcor\",\"ycor\"\n{}\n\"PATCHES\"\n\"pxcor\",\"pycor\",\"pcolor\"\n\"5\",\"5\","
      "\"0\"\n";
  write("world-10.csv", fmt::format(fmt::runtime(table), "0,1,1\n1,2,2\n2,3,3\n"));
  write("world-9.csv", fmt::format(fmt::runtime(table), "0,1,1\n"));
  const Json info = ballast("import agents world-10.csv world-9.csv -o t");
  EXPECT_EQ(info["agents_first"], 1);
  EXPECT_EQ(info["agents_last"], 3);
}

TEST_F(ImportAgents, PackedFilesAndPipesGiveTheSameTrace) {
  write("a.csv", plain);
  ballast("import agents a.csv -o plain");
  ASSERT_EQ(shell("(head -3 a.csv | gzip; tail -n +4 a.csv | gzip) > a.gz; zstd -q a.csv -o a.bin").status,
            0);
  for (const std::string file : {"a.gz", "a.bin", "<(cat a.gz)"}) {
    ballast("import agents " + file + " -o packed");
    EXPECT_EQ(read("packed"), read("plain")) << file;
  }
  for (const char* file : {"a.gz", "a.bin"}) {
    write("short", read(file).substr(0, read(file).size() - 5));
    EXPECT_THAT(refusal("import agents short -o plain"), HasSubstr("cut short"));
  }
  EXPECT_EQ(read("packed"), read("plain"));
}

TEST_F(ImportAgents, WorkComesFromAColumnAModelOrATimedRun) {
  write("a.csv", "step,id,x,y,cost\n0,1,0.5,5,10\n0,2,1.5,5,20\n0,3,9.8,5,40\n");
  const auto flops = [&](const std::string& flags) {
    return number(ballast("import agents a.csv -o t " + flags), "/flops_total");
  };
  EXPECT_EQ(flops("--work-column cost"), 70);
  EXPECT_EQ(ballast("info t")["costs"], "counted");
  EXPECT_EQ(flops("--flops-per-agent 100 --flops-per-pair 7 --range 1.2"), 307);
  EXPECT_EQ(flops("--flops-per-agent 100 --flops-per-pair 7 --range 1.2 --box 0..10,0..10 --periodic"), 314);
  EXPECT_NEAR(flops("--work-column cost --measured-seconds 3 --reference-speed 2e9"), 6e9, 1);
}

TEST_F(ImportAgents, FaultsAreNamedWithTheirLine) {
  for (const auto& [table, message] : std::vector<std::pair<std::string, std::string>>{
           {"step,id,wealth\n0,1,2\n", "no position column"},
           {"step,id,x,y\n0,1,1,1\n0,2,1,1\n0,1,2,2\n",
            "a.csv:4: this agent already has a row at time 0, on line 2"},
           {"step,id,x,y\n0,1,nan,1\n", "a.csv:2: x is 'nan'"},
           {"step,id,pos\n0,1,\"(1,2)\"\n0,2,\"(1, nan)\"\n", "a.csv:3: pos is"},
           {"step,id,x,y,flops\n0,1,1,1,-4\n", "a.csv:2: the work is -4"},
           {"step,id,x,y\n0,1,1,1\n#N/A,2,1,1\n", "a.csv:3: step is '#N/A'"},
           {"step,id,x,y\n", "no rows"}}) {
    write("a.csv", table);
    EXPECT_THAT(refusal("import agents a.csv -o t"), HasSubstr(message));
  }
  EXPECT_THAT(refusal("import vt a.csv --range 2 -o t"), HasSubstr("--range means nothing for vt"));
  EXPECT_THAT(file_names(), ElementsAre("a.csv"));
}

TEST_F(ImportAgents, ASnapshotLastsAsLongAsTheStepsThatItStandsFor) {
  std::string every = "step,id,x,y\n";
  std::string sparse = every;
  for (int step = 0; step <= 40; ++step) {
    for (int id = 0; id < 8; ++id) {
      const std::string row = fmt::format("{},{},{},1\n", step, id, id < 5 ? 1 : id - 3);
      every += row;
      if (step % 20 == 0) sparse += row;
    }
  }
  write("every.csv", every);
  write("sparse.csv", sparse);
  write_cluster("slow.xml", {.link_bytes_per_s = 1e6, .link_latency_s = 1e-3});
  const auto run = [&](const std::string& name) {
    ballast("import agents " + name + ".csv --cell-size 1 --flops-per-agent 1e6 -o t");
    return ballast("predict t --platform slow.xml --ranks 4 --balancer none")["baseline"];
  };
  const Json whole = run("every");
  const Json sampled = run("sparse");
  EXPECT_EQ(ballast("info t")["steps"], 3);
  EXPECT_NEAR(number(sampled, "/compute_s"), 41 * 2e-3, 1e-12);
  // Only the hand-over is missing from the steps between.
  EXPECT_LT(number(sampled, "/makespan_s"), number(whole, "/makespan_s"));
  EXPECT_GT(number(sampled, "/makespan_s"), number(whole, "/makespan_s") - 41 * 6e-3);
  EXPECT_NEAR(
      number(sampled, "/compute_s") + number(sampled, "/idle_s") + number(sampled, "/communication_s"),
      number(sampled, "/makespan_s"), 1e-9);
}

TEST_F(ImportAgents, OneSnapshotThatLastsIsRebalancedAtOnce) {
  write("a.csv", "id,x,y\n1,1,1\n2,2,1\n3,3,1\n4,8,1\n");
  write_cluster("free.xml", {});
  ballast("import agents a.csv --cell-size 1 --flops-per-agent 1e9 --steps-per-snapshot 100 -o t");
  for (const std::string trigger : {"threshold", "once", "oracle", "cost-benefit"}) {
    const Json prediction =
        ballast("predict t --platform free.xml --ranks 2 --balancer rcb --trigger " + trigger);
    EXPECT_NEAR(number(prediction, "/baseline/makespan_s"), 300, 0.01);
    EXPECT_NEAR(number(prediction, "/balanced/makespan_s"), 200, 0.01) << trigger;
  }
}

TEST_F(ImportAgents, ADriftingCloudKeepsItsRanksUnlessRegionsAreFixed) {
  std::string table = "step,id,x,y\n";
  for (int i = 0; i < 12; ++i)
    table += fmt::format("{},{},{},1\n", i / 4, i % 4, 1 + i % 4 + (i < 8 ? 0 : 4));
  write("a.csv", table);
  write_cluster("free.xml", {});
  const auto makespan_s = [&](const std::string& flags, const std::string& engine) {
    ballast("import agents a.csv --cell-size 1 --flops-per-agent 1e9 --box 0..16,0..1 -o t " + flags);
    return number(ballast("predict t --platform free.xml --ranks 2 --balancer rcb --trigger once " + engine),
                  "/balanced/makespan_s");
  };
  EXPECT_NEAR(makespan_s("", "--engine ballast"), 4 + 2 + 2, 0.01);
  EXPECT_NEAR(makespan_s("", ""), 4 + 2 + 4, 0.01);
  EXPECT_NEAR(makespan_s("--fixed-regions", "--engine ballast"), 4 + 2 + 4, 0.01);
}

TEST(StepStore, GivesBackWhatItSpilledInOrder) {
  struct Wide {
    std::array<std::uint32_t, 32> words;
  };
  const auto record = [](std::uint32_t i) { return Wide{{i, 7, i * i, 0 - 3 * i}}; };
  StepStore<Wide> store;
  for (std::uint32_t i = 0; i < 600'000; ++i)
    store.add(i % 100'000 == 0 ? -1 : static_cast<double>(i % 3), record(i));
  EXPECT_THAT(store.times(), ElementsAre(-1, 0, 1, 2));
  EXPECT_EQ(store.records(-1).back().words, record(500'000).words);
  std::uint32_t expected = 1;
  for (const Wide& found : store.records(1)) {
    ASSERT_EQ(found.words, record(expected).words);
    expected += (expected + 3) % 100'000 == 0 ? 6 : 3;
  }
  EXPECT_EQ(expected, 600'001);
}

TEST(Neighbours, AgreeWithEveryPairInATiltedPeriodicBox) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> anywhere(0, 20);
  const Axis side{Boundary::periodic, 0, 20};
  const Matrix shape{{{1, 0.45, 0}, {0, 0.8, -0.3}, {0, 0, 1.1}}};
  std::vector<Point> points(500);
  for (Point& point : points) point = {anywhere(random), anywhere(random), anywhere(random)};
  const std::vector<std::uint32_t> counts = count_neighbours({3, {side, side, side}}, shape, points, 3);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto is_near = [&](const Point& other) {
      const Point real = shape * Point{std::remainder(other[0] - points[i][0], 20),
                                       std::remainder(other[1] - points[i][1], 20),
                                       std::remainder(other[2] - points[i][2], 20)};
      return std::hypot(real[0], real[1], real[2]) < 3;
    };
    ASSERT_EQ(counts[i], std::ranges::count_if(points, is_near) - 1);
  }
}

TEST(Positions, VectorsAreReadWithoutTheirTypesDigits) {
  EXPECT_EQ(parse_vector("(np.float64(-1.5e1), np.int32(2))"), (Point{-15, 2, 0}));
  EXPECT_EQ(parse_vector("Point(x=1, y=2, z=3)"), (Point{1, 2, 3}));
  EXPECT_EQ(parse_vector("0.5f, 2.0f"), (Point{0.5, 2, 0}));
  for (const char* text : {"7", "(1, 2, 3, 4)", "(1, inf)", "Room 07 1"})
    EXPECT_EQ(parse_vector(text), std::nullopt) << text;
}

}  // namespace
}  // namespace ballast
