#include <fmt/format.h>

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

class RecorderLibrary : public Sandbox {
 protected:
  /// `body` has `recorder`, `rank`, `own` (a cell), `argv` and `step`.
  void build_program(const std::string& compiler, const std::string& body) {
    write("main.c", R"(#include <ballast_record.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int main(int argc, char** argv) {
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  ballast_recorder* recorder = ballast_open(rank, ranks, &(ballast_layout){.high = {4, 1}});
  const ballast_cell own = {rank + 1, 1, 0};
  for (int step = 0; step < 3; ++step) {
    ballast_begin_step(recorder);)" +
                        body + R"(
    MPI_Barrier(MPI_COMM_WORLD);
  }
  ballast_close(recorder);
  return MPI_Finalize();
})");
    ASSERT_EQ(shell(fmt::format("{} main.c $(PKG_CONFIG_PATH='{}/lib/pkgconfig' pkg-config --cflags --libs "
                                "ballast) -o 'my program'",
                                compiler, BALLAST_BINARY_DIR))
                  .status,
              0);
  }
};

TEST_F(RecorderLibrary, CountsAddUpTheSameUnderSmpiAndMpirun) {
  for (const std::string compiler : {"smpicc", "mpicc", "mpicc.mpich"}) {
    build_program(compiler, R"(
      ballast_count_agents(recorder, own, strlen(argv[1]), 80);
      ballast_count_flops(recorder, own, 1000 * (step + 1));
      ballast_count_flops(recorder, (ballast_cell){1, 1, 0}, 1);
      ballast_count_messages(recorder, own, 2, 16);
      if (rank == 0) ballast_count_moves(recorder, own, (ballast_cell){2, 1, 0}, 3);)");
    const Json info = ballast("record --exec './my program' --ranks 2 --json -o " + compiler + " -- 'a * b'");
    EXPECT_EQ(info["agents_first"], 10);
    EXPECT_EQ(info["flops_total"], 2 * 6000 + 6);
    EXPECT_EQ(info["message_bytes_total"], 96);
    EXPECT_EQ(info["moves_total"], 6);
    EXPECT_EQ(info["costs"], "counted");
    EXPECT_EQ(info.contains("real_run"), compiler != "smpicc");
    ballast(fmt::format("export csv {0} -o {0}.csv", compiler));
    EXPECT_EQ(read(compiler + ".csv"), read("smpicc.csv"));
  }
}

TEST_F(RecorderLibrary, ManySmallCountsAddUpExactly) {
  build_program("mpicc", "for (int i = 0; i < 20000001; ++i) ballast_count_flops(recorder, own, 1);");
  EXPECT_EQ(ballast("record --exec './my program' --ranks 1 --cost counted -o t")["flops_total"], 60000003);
}

TEST_F(RecorderLibrary, AStaleFileIsNamedAsTheCause) {
  build_program("mpicc.mpich",
                "ballast_count_flops(recorder, own, 1); if (ranks == 1) ballast_begin_step(recorder);");
  ASSERT_EQ(shell("for n in 2 1; do mpirun.mpich -n $n ballast-record parts './my program'; done").status, 0);
  EXPECT_THAT(refusal("import recording parts -o t"),
              AllOf(HasSubstr("different runs"), HasSubstr("empty folder")));
}

TEST_F(RecorderLibrary, TheFileOfAProgramLinkedWithTheFirstReleaseIsRead) {
  EXPECT_GT(number(ballast(fmt::format("import recording '{}' -o t",
                                       (source_folder / "tests/fuzz/inputs/recording/one-rank").string())),
                   "/flops_total"),
            0);
}

TEST_F(RecorderLibrary, AHostFileIsReadWhateverItsLineEnds) {
  write("hosts", "\xEF\xBB\xBFlocalhost slots=1\r\n");
  EXPECT_EQ(
      shell("OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_btl=self ballast calibrate --hostfile hosts -o p.xml")
          .err,
      "");
  EXPECT_THAT(read("p.xml"), HasSubstr("core=\"1\""));
}

TEST_F(RecorderLibrary, FaultsOfTheProgramAreNamed) {
  const std::string record = "record --exec './my program' --ranks 2 --reference-speed 1e9 -o t";
  build_program("smpicc", "ballast_count_flops(recorder, (ballast_cell){rank, 1, 0}, 1);");
  EXPECT_THAT(refusal(record), HasSubstr("rank 0: in step 0, cell (0, 1, 0) lies outside the domain"));
  build_program("smpicc", "if (rank == 1) ballast_begin_step(recorder);");
  EXPECT_THAT(refusal(record), HasSubstr("it began 6 steps, but another rank began 3"));
  build_program(
      "smpicc",
      "if (rank == 1 && step == 2) MPI_Recv(0, 0, MPI_INT, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);");
  EXPECT_THAT(refusal(record),
              HasSubstr("wait for each other for ever; furthest behind is rank 0 in step 2"));
  EXPECT_THAT(refusal("record --exec true -o t"), HasSubstr("recorded nothing"));
  EXPECT_THAT(refusal("record --exec main.c -o t"), HasSubstr("no program"));
}

TEST_F(RecorderLibrary, ACrashIsNamedByRankAndStep) {
  for (const std::string compiler : {"smpicc", "mpicc"}) {
    build_program(compiler,
                  "ballast_count_flops(recorder, own, 5); MPI_Barrier(MPI_COMM_WORLD); if (rank == 1 && step "
                  "== 2) *(volatile int*)0 = 1;");
    EXPECT_THAT(
        refusal("record --exec './my program' --ranks 3 --cost counted -o " + compiler),
        AllOf(HasSubstr("crashed (SIGSEGV) on rank 1 in step 2"), HasSubstr("keeps 2 finished steps")));
    EXPECT_EQ(ballast("info " + compiler)["flops_total"], 2 * 3 * 5);
  }
}

TEST_F(RecorderLibrary, ARunThatDiesKeepsItsFinishedSteps) {
  build_program("mpicc", "ballast_count_flops(recorder, own, 5); if (step == 2) abort();");
  EXPECT_NE(shell("mkdir parts; BALLAST_RECORDING=parts " + local_mpirun + " -np 1 './my program'").status,
            0);
  EXPECT_EQ(ballast("import recording parts -o t")["flops_total"], 10);
  EXPECT_THAT(ballast("predict t --platform laptop --ranks 2")["notes"].dump(), HasSubstr("cut short"));
}

TEST_F(RecorderLibrary, TheExampleBuildsAgainstAnInstallationAndFindsItsImbalance) {
  const Ended built =
      shell(fmt::format("cmake --install '{}' --prefix \"$PWD/installed\" && cmake -S "
                        "installed/share/ballast/examples/recorder -B swarm -G Ninja "
                        "-DCMAKE_PREFIX_PATH=\"$PWD/installed\" && cmake --build swarm && "
                        "installed/bin/ballast record --exec swarm/swarm --ranks 2 -o t -- 2000 6",
                        BALLAST_BINARY_DIR));
  ASSERT_EQ(built.status, 0) << built.out << built.err;
  const Json prediction = ballast("predict t --platform ethernet --ranks 4 --balancer none");
  EXPECT_EQ(prediction["costs"], "measured");
  EXPECT_GT(number(prediction, "/baseline/imbalance_mean"), 2);
  EXPECT_EQ(ballast("info t")["agents_last"], 2000);
}

}  // namespace
}  // namespace ballast
