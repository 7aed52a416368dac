#include <fmt/format.h>

#include <random>

#include "support/text.hpp"
#include "tests/helpers/fixture.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {
namespace {

class ImportSmpi : public Sandbox {
 protected:
  /// `actions_of` gives a rank's actions, between semicolons.
  void write_run(int ranks, const std::function<std::string(int)>& actions_of) {
    std::string list;
    for (int rank = 0; rank < ranks; ++rank) {
      std::string lines;
      const std::string actions = "init;" + actions_of(rank) + "finalize";
      for (const std::string_view action : split(actions, ';')) lines += fmt::format("{} {}\n", rank, action);
      list += write(fmt::format("rank-{}", rank), lines).filename().string() + "\n";
    }
    write("run.txt", list);
  }

  Json import_run(int ranks, const std::function<std::string(int)>& actions_of,
                  const std::string& flags = "") {
    write_run(ranks, actions_of);
    return ballast("import smpi run.txt -o t " + flags);
  }

  static std::string times(int count, const std::string& actions) {
    std::string all;
    for (int i = 0; i < count; ++i) all += actions;
    return all;
  }

  static std::string ring(int rank, int ranks, int bytes) {
    return fmt::format("irecv {0} 0 {2};isend {1} 0 {2};waitall;", (rank + ranks - 1) % ranks,
                       (rank + 1) % ranks, bytes);
  }

  double baseline_s(int ranks) {
    return number(ballast(fmt::format("predict t --platform p.xml --balancer none --ranks {}", ranks)),
                  "/baseline/makespan_s");
  }

  double stock_smpi_s(int ranks) {
    const std::string log =
        shell(fmt::format(
                  "smpirun -np {} -platform p.xml -replay run.txt --cfg=smpi/allreduce:rdb "
                  "--cfg=smpi/bcast:binomial_tree --cfg=smpi/reduce:binomial --cfg=smpi/barrier:ompi_bruck",
                  ranks))
            .err;
    const std::size_t time = log.find("Simulation time ");
    return time == std::string::npos ? 0 : std::stod(log.substr(time + 16));
  }
};

TEST_F(ImportSmpi, TheLoopIsFoundAndTheStartUpLeftOut) {
  const std::string start_up = times(300, "compute 10;bcast 1;") + "compute 9e9;";
  const Json work_first = import_run(
      4, [&](int rank) { return start_up + times(7, "compute 1e6;" + ring(rank, 4, 8) + "allreduce 1 0;"); });
  EXPECT_EQ(work_first["steps"], 7);
  EXPECT_EQ(work_first["flops_total"], 4 * 7 * 1e6);
  EXPECT_THAT(work_first["assumptions"], HasSubstr("7 steps, which on rank 0 end with MPI_Allreduce"));

  const Json work_last = import_run(
      4, [&](int rank) { return "barrier;" + times(7, ring(rank, 4, 8) + "compute 1e6;") + "reduce 1 0;"; });
  EXPECT_EQ(work_last["steps"], 7);
  EXPECT_EQ(work_last["flops_total"], 4 * 7 * 1e6);
  EXPECT_EQ(work_last["messages_total"], 4 * 7);
}

TEST_F(ImportSmpi, CallsThatComeTwiceInAStepOrRarelyDoNotChangeItsLength) {
  const auto steps_of = [&](const std::function<std::string(int)>& actions_of) {
    return import_run(3, actions_of)["steps"];
  };
  EXPECT_EQ(steps_of([](int rank) { return times(12, "compute 1e6;" + times(3, ring(rank, 3, 8))); }), 12);
  EXPECT_EQ(steps_of([](int rank) {
              return times(4, times(10, "compute 1e6;" + ring(rank, 3, 8)) + "compute 3e6;gather 1 1;");
            }),
            40);
  EXPECT_EQ(steps_of([](int rank) {
              return ring(rank, 3, 8) + times(9, ring(rank, 3, 8) + "compute 1e6;allreduce 1 0;");
            }),
            9);
}

TEST_F(ImportSmpi, AStepCallSettlesTheSteps) {
  const auto actions_of = [](int rank) {
    return times(4, times(5, "compute 1e6;" + ring(rank, 2, 8)) + "barrier;");
  };
  EXPECT_EQ(import_run(2, actions_of, "--step-call barrier")["steps"], 4);
  EXPECT_EQ(import_run(2, actions_of, "--step-call MPI_Waitall:2")["steps"], 10);
  EXPECT_THAT(refusal("import smpi run.txt -o t --step-call MPI_Barier"),
              AllOf(HasSubstr("never calls"), HasSubstr("MPI_Barrier")));
  EXPECT_THAT(import_run(2, [](int) { return "compute 5;barrier;"; })["assumptions"],
              HasSubstr("is one step"));
}

TEST_F(ImportSmpi, APipelineFillsOnceAndThenRunsAtItsSlowestStage) {
  import_run(4, [](int rank) {
    return times(6, (rank > 0 ? fmt::format("recv {} 0 8;", rank - 1) : "") +
                        fmt::format("compute {}e9;", rank == 1 ? 2 : 1) +
                        (rank < 3 ? fmt::format("send {} 0 8;", rank + 1) : ""));
  });
  write_cluster("p.xml", {});
  EXPECT_NEAR(baseline_s(4), 1 + 6 * 2 + 1 + 1, 1e-6);
  EXPECT_NEAR(baseline_s(1), 6 * 5, 1e-6);
}

TEST_F(ImportSmpi, TasksThatSkipAnExchangeStillWorkBesideTheOthers) {
  // Ranks 0 and 1 exchange twice before their work and twice after it; 2 and 3 only once before and after.
  import_run(4, [](int rank) {
    const std::string swap = fmt::format("irecv {0} 0 8;send {0} 0 8;waitall;", rank ^ 1);
    return times(5,
                 times(rank < 2 ? 2 : 1, swap) + "compute 1e9;" + times(rank < 2 ? 2 : 1, swap) + "barrier;");
  });
  const Step step = TraceReader(path("t")).next().value();
  ASSERT_EQ(step.order.work.size(), 4);
  for (const CallOrder::Work& work : step.order.work) EXPECT_EQ(work.round, 2);
}

TEST_F(ImportSmpi, BalancingMovesWholeRanks) {
  import_run(
      8, [](int rank) { return times(10, fmt::format("compute {}e9;allreduce 1 0;", rank < 4 ? 3 : 1)); },
      "--state-bytes 500");
  write_cluster("p.xml", {});
  const Json run = ballast("predict t --platform p.xml --ranks 2 --balancer greedy");
  EXPECT_NEAR(number(run, "/baseline/makespan_s"), 10 * 12, 1e-3);
  EXPECT_NEAR(number(run, "/balanced/makespan_s"), 12 + 9 * 8, 1e-2);
  EXPECT_EQ(run["balanced"]["migrated_bytes"], 4 * 500);
  EXPECT_THAT(ballast("predict t --platform p.xml --ranks 3")["notes"].dump(),
              AllOf(HasSubstr("record on 12 or more"), HasSubstr("share out evenly")));
}

TEST_F(ImportSmpi, RandomProgramsTakeAsLongAsInStockSmpi) {
  write_cluster("p.xml", {.hosts = 8, .link_bytes_per_s = 1e8, .link_latency_s = 2e-5});
  for (unsigned seed = 1; seed <= 12; ++seed) {
    std::mt19937 random(seed);
    const int ranks = 3 + static_cast<int>(random() % 6);
    std::vector<std::string> body(ranks);
    for (int part = 0; part < 4; ++part) {
      const unsigned kind = random() % 6;
      const unsigned bytes = 16U << (random() % 15);
      for (int rank = 0; rank < ranks; ++rank) {
        const std::string work = fmt::format("compute {};", 1000 * (1 + random() % 3000));
        const std::string up = rank + 1 < ranks ? fmt::format("send {} 1 {};", rank + 1, bytes) : "";
        const std::string down = rank > 0 ? fmt::format("recv {} 1 {};", rank - 1, bytes) : "";
        const std::array<std::string, 6> parts{
            work + ring(rank, ranks, static_cast<int>(bytes)),
            fmt::format("{}{}{}", down, work, up),
            fmt::format("{}{}{}", work, up, down),
            fmt::format("irecv {0} 2 {2};isend {1} 2 {2};{3}waitall;", (rank + 1) % ranks,
                        (rank + ranks - 1) % ranks, bytes, work),
            work + "allreduce 64 0;",
            work + "barrier;"};
        body[rank] += parts[kind];
      }
    }
    import_run(
        ranks, [&](int rank) { return times(5, body[rank] + "scan 0 0;"); }, "--step-call scan");
    EXPECT_NEAR(baseline_s(ranks) / stock_smpi_s(ranks), 1, 0.03) << "seed " << seed;
  }
}

TEST_F(ImportSmpi, WhatSmpirunTracesIsReadWithItsSizes) {
  write("main.c", R"(#include <mpi.h>
int main(int argc, char** argv) {
  static double out[64], in[64];
  int rank, counts[3] = {1, 2, 3}, offsets[3] = {0, 1, 3};
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  for (int step = 0; step < 5; ++step) {
    smpi_execute_flops(1e6);
    MPI_Send(out, 5, MPI_INT, (rank + 1) % 3, 3, MPI_COMM_WORLD);
    MPI_Recv(in, 64, MPI_INT, MPI_ANY_SOURCE, 3, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Sendrecv(out, 2, MPI_DOUBLE, (rank + 2) % 3, 1, in, 2, MPI_DOUBLE, (rank + 1) % 3, 1, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Gather(out, 4, MPI_INT, in, rank == 1 ? 4 : 0, MPI_INT, 1, MPI_COMM_WORLD);
    MPI_Allgatherv(out, rank + 1, MPI_DOUBLE, in, counts, offsets, MPI_DOUBLE, MPI_COMM_WORLD);
  }
  return MPI_Finalize();
})");
  write_cluster("p.xml", {});
  ASSERT_EQ(
      shell("smpicc main.c -o main && smpirun -np 3 -platform p.xml -trace-ti --cfg=tracing/filename:run.txt "
            "--cfg=smpi/simulate-computation:no ./main && mkdir moved && mv run.txt* moved")
          .status,
      0);
  const Json info = ballast("import smpi moved/run.txt -o t");
  EXPECT_EQ(info["steps"], 5);
  EXPECT_EQ(info["flops_total"], 3 * 5 * 1e6);
  EXPECT_EQ(info["message_bytes_total"], 3 * 5 * (20 + 16));
  const std::vector<CallOrder::Collective> collectives =
      TraceReader(path("t")).next().value().order.collectives;
  ASSERT_EQ(collectives.size(), 2);
  EXPECT_EQ(collectives[0].root, 1);
  EXPECT_THAT(collectives[0].members,
              ElementsAre(CallOrder::Member{0, 16}, CallOrder::Member{1, 16}, CallOrder::Member{2, 16}));
  EXPECT_THAT(collectives[1].members,
              ElementsAre(CallOrder::Member{0, 8}, CallOrder::Member{1, 16}, CallOrder::Member{2, 24}));
}

TEST_F(ImportSmpi, WhatCannotBeAccountedForIsNamedWithItsCount) {
  const Json info = import_run(2, [](int) { return times(3, "compute 9;Win_fence;sleep 1;barrier;"); });
  EXPECT_THAT(info["assumptions"], HasSubstr("MPI_Win_fence (6), sleep (6)"));
  EXPECT_THAT(ballast("predict t --platform laptop --ranks 1")["uncertainty"].dump(),
              HasSubstr("not accounted for"));
}

TEST_F(ImportSmpi, FaultsAreNamed) {
  write("a.txt", "0 init\n0 send 3 0 8\n");
  EXPECT_THAT(refusal("import smpi a.txt -o t"),
              HasSubstr("a.txt:2: the action names rank 3, but the files hold 1 rank"));
  write("a.txt", "0 init\n2 init\n");
  EXPECT_THAT(refusal("import smpi a.txt -o t"), HasSubstr("no actions of rank 1"));
  write("a.txt", "gone/rank-1.txt\n");
  EXPECT_THAT(refusal("import smpi a.txt -o t"), HasSubstr("neither an action nor a file"));
}

}  // namespace
}  // namespace ballast
