#include <fmt/format.h>

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

class ImportFormats : public Sandbox {
 protected:
  std::string cells_after(const std::string& import) {
    ballast("import " + import + " -o t");
    ballast("export csv t -o cells.csv");
    return shell("tail -n +2 cells.csv | sed -E 's/(,[^,]*){4}$//'").out;
  }

  /// A column of steps.csv, for the baseline.
  std::vector<double> baseline_steps(int column) {
    std::vector<double> values;
    std::istringstream text(shell(fmt::format("grep ^baseline r/steps.csv | cut -d, -f{}", column)).out);
    for (double value = 0; text >> value;) values.push_back(value);
    return values;
  }

  static std::string frame(int time, const std::string& box, const std::string& columns,
                           const std::string& atoms) {
    return fmt::format("ITEM: TIMESTEP\n{}\nITEM: NUMBER OF ATOMS\n{}\nITEM: BOX BOUNDS {}ITEM: ATOMS {}\n{}",
                       time, std::ranges::count(atoms, '\n'), box, columns, atoms);
  }

  static constexpr const char* upright = "pp pp ff\n-10 30\n0 20\n0 10\n";
};

TEST_F(ImportFormats, LammpsCoordinatesOfEveryStyleMeanTheSamePlace) {
  const std::string tilted = "xy xz yz pp pp ff\n-10 30 0\n0 20 0\n0 10 0\n";
  for (const std::string& dump :
       {frame(0, upright, "id x y z", "1 -6 5 1\n2 22 15 8\n"),
        frame(0, upright, "id type xs ys zs", "2 1 0.8 0.75 0.8\n1 1 0.1 0.25 0.1\n"),
        frame(0, upright, "zu id yu xu", "1 1 -35 74\n8 2 55 -18\n"),
        frame(0, tilted, "id x xsu ysu zsu ix", "1 0 3.1 0.25 0.1 3\n2 0 -0.2 -0.25 0.8 -1\n"),
        frame(0, "abc origin pp pp ff\n40 0 0 -10\n0 20 0 0\n0 0 10 0\n", "id x y z",
              "1 -6 5 1\n2 22 15 8\n")}) {
    write("a.dump", dump);
    EXPECT_EQ(cells_after("lammps a.dump --cell-size 4.5"), "0,-1,2,1,1\n0,5,4,2,1\n") << dump;
  }
}

TEST_F(ImportFormats, LammpsAtomsKeepTheirFractionsOfATiltedOrGrowingBox) {
  write("a.dump", frame(0, "pp pp pp\n0 10\n0 10\n-1 1\n", "id x y", "1 2.5 7.5\n") +
                      frame(1, "xy xz yz pp pp pp\n-8 20 -8\n0 20 0\n-1 1 0\n", "id x y", "1 -1 15\n"));
  EXPECT_EQ(cells_after("lammps a.dump --cell-size 1"), "0,3,8,1\n1,3,8,1\n");
}

TEST_F(ImportFormats, LammpsFramesComeFromManyFilesInAnyOrder) {
  write("dump.0",
        frame(100, upright, "id x y z", "1 1 1 1\n") + frame(200, upright, "id x y z", "1 1 1 1\n"));
  write("dump.1", frame(100, upright, "id x y z", "2 1 1 2\n"));
  write("dump.2", frame(0, upright, "id x y z", "1 1 1 1\n") + frame(200, upright, "id x y z", "1 1 1 1\n"));
  EXPECT_EQ(cells_after("lammps . --cell-size 5"), "0,1,1,1,1\n1,1,1,1,2\n2,1,1,1,1\n");
  EXPECT_EQ(ballast("info t")["simulation_steps"], 201);
}

TEST_F(ImportFormats, LammpsFaultsAreNamed) {
  const std::string good = frame(0, upright, "id x y z", "1 1 1 1\n2 2 2 2\n");
  for (const auto& [dump, message] : std::vector<std::pair<std::string, std::string>>{
           {good.substr(0, good.size() - 8), "ends inside a frame"},
           {good + "3 3 3 3\n", "a.dump:12: '3' stands where the next ITEM should"},
           {frame(0, upright, "id x y z", "1 1 nan 1\n"), "a.dump:10: 'nan' is no finite number"},
           {frame(0, upright, "id vx vy", "1 1 1\n"), "no full set of coordinates"},
           {frame(0, "pp pp pp\n0 0\n0 1\n0 1\n", "id x y z", "1 1 1 1\n"), "no volume"},
           {"step,x,y\n", "no LAMMPS dump"}}) {
    write("a.dump", dump);
    EXPECT_THAT(refusal("import lammps a.dump -o t"), HasSubstr(message));
  }
}

TEST_F(ImportFormats, ADumpPredictsWhatLammpsItselfLogs) {
  const std::string lammps = local_mpirun + " -np 4 lmp -log none -var steps 2000 -in '" +
                             (source_folder / "examples/lammps/cloud.in").string() + "' ";
  const std::string rows = " | sed -n '/^ *Step/,/^Loop/p' | grep '^ *[0-9]' | awk ";
  const double imbalance = std::stod(shell(lammps + "-var limit 1000 -var dump a.dump" + rows +
                                           "'{ sum += 4 * $3 / $2 } END { print sum / NR }'")
                                         .out);
  const double rebalances = std::stod(
      shell(lammps + "-var limit 1.1" + rows + "'{ count += $4 != last; last = $4 } END { print count }'")
          .out);
  ballast("import lammps a.dump --range 2.8 --flops-per-agent 1e4 -o t");
  const Json prediction = ballast(
      "predict t --platform ethernet --ranks 4 --balancer rcb --trigger overload --threshold 0.1 --tolerance "
      "0");
  EXPECT_NEAR(number(prediction, "/baseline/imbalance_mean"), imbalance, 0.02 * imbalance);
  EXPECT_GT(rebalances, 2);
  EXPECT_NEAR(number(prediction, "/balanced/rebalances"), rebalances, 1);
}

TEST_F(ImportFormats, FlameSnapshotsGoByTheirIterationAndTellTypesApart) {
  const auto agent = [](const char* type, double x) {
    return fmt::format("<xagent><name>{}</name><id>1</id><posx>{}</posx><posy>1.0f</posy></xagent>", type, x);
  };
  write("10.xml", "\n<?xml version='1.0'?><states><itno>10</itno><agents>" + agent("fox", 1) +
                      agent("hare", 9) + "</agents></states>");
  write("5.xml", "<states><!-- \xEF\xF0 is no UTF-8 -->" + agent("hare", 3) + agent("fox", 1) + "</states>");
  EXPECT_EQ(cells_after("flame . --cell-size 2"), "0,1,1,1\n0,2,1,1\n1,1,1,1\n1,5,1,1\n");
  const Json info = ballast("info t");
  EXPECT_EQ(info["moves_total"], 1);
  EXPECT_EQ(info["simulation_steps"], 6);

  write("5.xml", "<states>\n" + agent("hare", 3) + "\n<xagent><name>");
  EXPECT_THAT(refusal("import flame 5.xml -o t"), HasSubstr("5.xml:3: the file ends before"));
  write("5.xml", "<!DOCTYPE states [<!ENTITY a 'b'>]><states/>");
  EXPECT_THAT(refusal("import flame 5.xml -o t"), HasSubstr("entities"));
}

TEST_F(ImportFormats, VtTasksStartOnTheirRanksAndPinnedOnesStay) {
  const auto phase = [](int id) {
    return fmt::format(
        R"({{"id": {}, "tasks": [{{"entity": {{"id": 1, "migratable": false}}, "node": 0, "time": 1}},
        {{"entity": {{"id": 9007199254740993}}, "node": 0, "time": 3}}, {{"entity": {{"id": 9007199254740992}}, "node": 0, "time": 3}}],
        "communications": [{{"from": {{"id": 1}}, "to": {{"id": 9007199254740993}}, "bytes": 64.0, "messages": 2}},
                           {{"from": {{"id": 1}}, "to": {{"id": 0}}, "bytes": 8, "messages": 1}}]}})",
        id);
  };
  write("data.0.json", "{\"phases\": [" + phase(0) + "," + phase(1) + "]}");
  write("data.1.plain", R"({"metadata": {"rank": 1}, "phases": [{"id": 0, "tasks": []}]})");
  ASSERT_EQ(shell("brotli data.1.plain -o data.1.json").status, 0);
  const Json info = ballast("import vt . --reference-speed 1e9 -o t");
  EXPECT_EQ(info["message_bytes_total"], 128);
  EXPECT_THAT(info["notes"].dump(), HasSubstr("2 links"));
  write_cluster("free.xml", {});
  const Json prediction = ballast("predict t --platform free.xml --ranks 2 --balancer greedy");
  EXPECT_NEAR(number(prediction, "/baseline/makespan_s"), 7 + 7, 1e-3);
  EXPECT_NEAR(number(prediction, "/balanced/makespan_s"), 7 + 4, 1e-2);
  EXPECT_EQ(prediction["balanced"]["migrated_agents"], 1);
  EXPECT_EQ(prediction["engine"], "tasks");

  write("data.0.json", "{\"phases\": [\n{\"id\": 0 \"tasks\"");
  EXPECT_THAT(refusal("import vt . -o t"), HasSubstr("data.0.json:2: the JSON is not valid"));
  write("data.0.json", std::string(100, '['));
  EXPECT_THAT(refusal("import vt . -o t"), HasSubstr("nested past the limit"));
}

TEST_F(ImportFormats, PublicSnapshotsHaveThePublishedTotals) {
  SKIP_WITHOUT_PUBLIC_DATA();
  // Steps, agents at first and at last, and dimensions.
  for (const auto& [file, totals] : std::vector<std::pair<std::string, std::string>>{
           {"lammps/detect_best_pos_repr.lammpstrj", "5 854 856 3"},
           {"lammps/nacl.lammpstrj", "6 512 512 3"},
           {"lammps/image_vf.lammpstrj", "3 7 7 3"},
           {"lammps/albite_triclinic.dump", "1 17 17 3"},
           {"lammps/conf.5.dump", "5 2 2 3"},
           {"lammps/2ddump.log.u.atom", "12 1000 1000 2"},
           {"lammps/2ddump.s.v.atom", "10 1000 1000 2"},
           {"agents/mesa-gentrification.csv", "50 400 400 2"},
           {"agents/repast4py-sir.csv", "5 840 840 2"},
           {"agents/netlogo-world.csv", "1 14 14 2"},
           {"agents/vadere-flow.trajectories", "242 10 1 2"},
           {"agents/jupedsim-trains.txt", "401 50 18 2"},
           {"agents/crowdit.csv.gz", "69 20 1 2"},
           {"agents/pathfinder.csv", "140 150 1 3"},
           {"flame/persons/0_2.xml", "1 1000 1000 3"},
           {"flame/bitcoin/0.xml", "1 12 12 2"},
           {"flame/circles/0.xml", "1 10 10 2"},
           {"flame/gpu-circles/0.xml", "1 1024 1024 2"},
           {"flame/gpu-keratinocyte/0.xml", "1 598 598 3"},
           {"flame/gpu-boids/0.xml", "1 2048 2048 3"},
           {"flame/gpu-prey-predator/0.xml", "1 1200 1200 2"}}) {
    const Json info = ballast(
        fmt::format("import {} '{}' -o t", file.substr(0, file.find('/')), (public_data / file).string()));
    EXPECT_EQ(fmt::format("{} {} {} {}", info["steps"].dump(), info["agents_first"].dump(),
                          info["agents_last"].dump(), info["dimensions"].dump()),
              totals)
        << file;
  }
  for (const auto& [file, cause] : std::vector<std::pair<std::string, std::string>>{
           {"agents/mesa-wealth.csv", "no position column"},
           {"flame/all-data/0.xml", "no position variables"},
           {"flame/gpu-no-agents/0.xml", "no agents"},
           {"flame/bitcoin/model.xml", "a model, not a snapshot"},
           {"flame/all-data/all_data.xml", "a model, not a snapshot"}}) {
    EXPECT_THAT(refusal(fmt::format("import {} '{}' -o t", file.substr(0, file.find('/')),
                                    (public_data / file).string())),
                HasSubstr(cause));
  }
}

TEST_F(ImportFormats, PublicVtRunsHaveThePublishedLoads) {
  SKIP_WITHOUT_PUBLIC_DATA();
  write_cluster("free.xml", {.hosts = 32});
  for (const auto& [folder, ranks, phases, tasks, load_s, imbalance] :
       std::vector<std::tuple<std::string, int, int, int, double, double>>{
           {"nolb-32-ranks-11-phases", 32, 11, 480, 10.5720732, 1.992946},
           {"lb-test-4-ranks", 4, 8, 76, 0.396502485, 3.079745},
           {"toy-16-ranks", 16, 1, 274, 16033, 2.916984},
           {"synthetic-blocks", 4, 1, 9, 8, 2}}) {
    const Json info = ballast(
        fmt::format("import vt '{}' --reference-speed 1e9 -o t", (public_data / "vt" / folder).string()));
    EXPECT_EQ(info["steps"], phases);
    EXPECT_EQ(info["agents_first"], tasks);
    EXPECT_EQ(info["parameters"]["ranks"], ranks);
    ballast(fmt::format("predict t --platform free.xml --ranks {} --balancer none -o r", ranks));
    EXPECT_NEAR(baseline_steps(3)[0], imbalance, 1e-6) << folder;
    EXPECT_NEAR(baseline_steps(8)[0] * ranks, load_s, 1e-6) << folder;
  }
}

}  // namespace
}  // namespace ballast
