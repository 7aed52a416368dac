#include <fmt/format.h>

#include <thread>

#include "support/text.hpp"
#include "tests/helpers/fixture.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {
namespace {

class UnchangedProgram : public Sandbox {
 protected:
  /// `body` has `rank`, `ranks`, `step`, `world`, `left`, `right`, `out`, `in` and `work(seconds)`.
  void build(const std::string& compiler, const std::string& body, const std::string& start_up = "") {
    write("main.c", R"(#include <mpi.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
static double cpu_s(void) {
  struct timespec time;
  (clock_gettime)(CLOCK_THREAD_CPUTIME_ID, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}
static void work(double seconds) { for (double end = cpu_s() + seconds; cpu_s() < end;) {} }
int main(int argc, char** argv) {
  static double out[1000], in[1000];
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm world = MPI_COMM_WORLD;
  MPI_Comm_rank(world, &rank);
  MPI_Comm_size(world, &ranks);
  int left = (rank + ranks - 1) % ranks, right = (rank + 1) % ranks;)" +
                        start_up + "\n  for (int step = 0; step < 6; ++step) {" + body +
                        "}\n  return MPI_Finalize();\n}\n");
    const Ended built = shell(compiler + " -w main.c -o 'my program'");
    ASSERT_EQ(built.status, 0) << built.err;
  }

  static std::string record(int ranks, const std::string& flags = "") {
    return fmt::format("record --exec './my program' --reference-speed 1e9 --ranks {} -o t {}", ranks, flags);
  }

  Step last_step() {
    TraceReader reader(path("t"));
    for (std::size_t step = 1; step < reader.steps(); ++step) static_cast<void>(reader.next());
    return reader.next().value();
  }
};

class UnderEachMpi : public UnchangedProgram, public testing::WithParamInterface<std::string> {};

TEST_P(UnderEachMpi, EachRankBecomesATaskWithItsOwnWorkAndSizeAtItsCoordinates) {
  build(GetParam(), R"(
    work(place[0] == 0 ? 8e-3 : 2e-3);
    MPI_Sendrecv(out, 100, MPI_DOUBLE, to, 0, in, 100, MPI_DOUBLE, from, 0, grid, MPI_STATUS_IGNORE);
    MPI_Allreduce(MPI_IN_PLACE, in, 3, MPI_DOUBLE, MPI_SUM, grid);)",
        R"(
    int sides[2] = {4, 3}, periodic[2] = {0, 0}, place[2], from, to;
    MPI_Comm grid;
    MPI_Cart_create(world, 2, sides, periodic, 0, &grid);
    MPI_Cart_coords(grid, rank, 2, place);
    MPI_Cart_shift(grid, 0, 1, &from, &to);
    memset(malloc(20 << 20), 1, 20 << 20);
    work(0.03);)");
  const Json info = ballast(record(12));
  EXPECT_EQ(info["steps"], 6);
  EXPECT_EQ(info["recorded"]["blocks"], Json::array({4, 3, 1}));
  EXPECT_EQ(info["message_bytes_total"], 6 * 9 * 800);
  // Waiting would add three times as much, and the start-up one and a half times.
  EXPECT_NEAR(number(info, "/flops_total") / (6 * (3 * 8e6 + 9 * 2e6)), 1.1, 0.15);
  const Step step = last_step();
  EXPECT_EQ(step.cells[3], (CellId{2, 1, 0}));
  EXPECT_GT(step.loads.own_flops(2), 7.9e6);
  EXPECT_NEAR(step.loads[0][Columns::state_bytes] / (20 << 20), 1, 0.2);
  ASSERT_EQ(step.order.collectives.size(), 1);
  EXPECT_EQ(step.order.collectives[0].members.size(), 12);
  EXPECT_EQ(step.order.collectives[0].members[0].bytes, 24);
}

TEST_P(UnderEachMpi, MessagesFindTheirPartnersWhateverTheCall) {
  build(GetParam(), R"(
    MPI_Request requests[2];
    int index, done = 0, counts[4] = {1, 2, 3, 4}, offsets[4] = {0, 8, 16, 24}, own[4] = {rank + 1, rank + 1, rank + 1, rank + 1};
    MPI_Pcontrol(1);
    MPI_Irecv(in, 1000, MPI_DOUBLE, MPI_ANY_SOURCE, MPI_ANY_TAG, halves, requests);
    MPI_Isend(out, 1, triple, 1 - rank / 2, step, halves, requests + 1);
    for (int i = 0; i < 2; ++i) MPI_Waitany(2, requests, &index, MPI_STATUS_IGNORE);
    MPI_Startall(2, lasting);
    while (!done) MPI_Testall(2, lasting, &done, MPI_STATUSES_IGNORE);
    MPI_Alltoallv(out, counts, offsets, MPI_CHAR, in, own, offsets, MPI_CHAR, world);
    MPI_Bcast(in, 2, MPI_INT, 1, halves);)",
        R"(
    MPI_Comm halves;
    MPI_Datatype triple;
    MPI_Request lasting[2];
    MPI_Comm_split(world, rank % 2, rank, &halves);
    MPI_Type_contiguous(3, MPI_DOUBLE, &triple);
    MPI_Type_commit(&triple);
    MPI_Send_init(out, 100, MPI_INT, right, 7, world, lasting);
    MPI_Recv_init(in, 100, MPI_INT, left, 7, world, lasting + 1);)");
  const Json info = ballast(record(4, "--state-bytes 77"));
  EXPECT_THAT(info["assumptions"], HasSubstr("MPI_Pcontrol marks 6 steps"));
  EXPECT_THAT(info["notes"], testing::IsEmpty());
  const Step step = last_step();
  EXPECT_EQ(step.loads[0][Columns::state_bytes], 77);
  EXPECT_THAT(std::span(step.links).first(3),
              ElementsAre(Link{0, 1, 2, 400 + 2}, Link{0, 2, 2, 24 + 3}, Link{0, 3, 1, 4}));
  ASSERT_EQ(step.order.collectives.size(), 2);
  EXPECT_EQ(step.order.collectives[1].root, 3);
  EXPECT_THAT(step.order.collectives[1].members,
              ElementsAre(CallOrder::Member{1, 8}, CallOrder::Member{3, 8}));
}

TEST_P(UnderEachMpi, ACallThatCannotBeAccountedForIsNamedWithItsCount) {
  build(GetParam(),
        "MPI_Win_fence(0, window); MPI_Put(out, 1, MPI_DOUBLE, right, 0, 1, MPI_DOUBLE, window); "
        "MPI_Win_fence(0, window);",
        "MPI_Win window; void* base; MPI_Win_allocate(8, 8, MPI_INFO_NULL, world, &base, &window); "
        "\n#define MPI_Finalize() (MPI_Win_free(&window), MPI_Finalize())\n");
  EXPECT_THAT(ballast(record(2))["assumptions"],
              AllOf(HasSubstr("MPI_Put (12)"), HasSubstr("MPI_Win_fence (24)")));
  EXPECT_THAT(ballast("predict t --platform laptop --ranks 1")["notes"].dump(), HasSubstr("MPI_Put (12)"));
}

TEST_P(UnderEachMpi, AProgramThatIsKilledKeepsItsFinishedSteps) {
  build(GetParam(),
        "work(1e-3); if (step == 4 && rank == 1) { work(0.1); raise(SIGKILL); } MPI_Barrier(world);");
  EXPECT_THAT(refusal(record(3)), AllOf(HasSubstr("the program failed"), HasSubstr("finished steps")));
  const Json info = ballast("info t");
  EXPECT_EQ(info["cut_short"], true);
  EXPECT_NEAR(number(info, "/steps"), 3.5,
              0.5);  // Under SMPI, the others may not have left the last barrier.
}

TEST_P(UnderEachMpi, FortranIsRecordedToo) {
  const std::map<std::string, std::string> compilers{
      {"mpicc", "mpif90"}, {"mpicc.mpich", "mpif90.mpich"}, {"smpicc", "smpif90"}};
  write("ring.f90", R"(program ring
  use mpi
  integer :: rank, step, error, status(MPI_STATUS_SIZE)
  double precision :: out(10), in(10)
  call MPI_Init(error)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, error)
  do step = 1, 8
    call MPI_Sendrecv(out, 10, MPI_DOUBLE_PRECISION, mod(rank + 1, 3), 0, in, 10, MPI_DOUBLE_PRECISION, &
                      MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, status, error)
    call MPI_Barrier(MPI_COMM_WORLD, error)
  end do
  call MPI_Finalize(error)
end program
)");
  const Ended built = shell(compilers.at(GetParam()) + " ring.f90 -o ring");
  ASSERT_EQ(built.status, 0) << built.err;
  const Json info = ballast("record --exec ./ring --ranks 3 --reference-speed 1e9 --step-call barrier -o t");
  EXPECT_EQ(info["steps"], 8);
  EXPECT_EQ(info["message_bytes_total"], 8 * 3 * 80);
}

INSTANTIATE_TEST_SUITE_P(Recording, UnderEachMpi, testing::Values("mpicc", "mpicc.mpich", "smpicc"),
                         [](const auto& given) {
                           return given.param == "mpicc.mpich" ? "mpich" : given.param;
                         });

TEST_F(UnchangedProgram, NeighbourhoodCollectivesAreMessages) {
  for (const std::string compiler : {"mpicc", "mpicc.mpich"}) {
    build(compiler, "work(1e-4); MPI_Neighbor_alltoall(out, 5, MPI_INT, in, 5, MPI_INT, line);",
          "int periodic = 0; MPI_Comm line; MPI_Cart_create(world, 1, &ranks, &periodic, 0, &line);");
    ballast(record(3));
    EXPECT_THAT(last_step().links,
                ElementsAre(Link{0, 1, 1, 20}, Link{1, 0, 1, 20}, Link{1, 2, 1, 20}, Link{2, 1, 1, 20}));
  }
}

TEST_F(UnchangedProgram, PollingIsWaitingAndNotWork) {
  build("mpicc", R"(
    int found = rank == 0;
    if (rank == 0) { work(0.02); MPI_Send(out, 1, MPI_INT, 1, 0, world); }
    while (!found) MPI_Iprobe(0, 0, world, &found, MPI_STATUS_IGNORE);
    if (rank == 1) MPI_Recv(in, 1, MPI_INT, 0, 0, world, MPI_STATUS_IGNORE);
    MPI_Barrier(world);)");
  ballast(record(2));
  const Step step = last_step();
  EXPECT_LT(step.loads.own_flops(1), 0.1 * step.loads.own_flops(0));
}

TEST_F(UnchangedProgram, EveryCallOfTheLibrariesThatCanCommunicateIsIntercepted) {
  const Ended missed = shell(
      R"(names() { nm -D --defined-only "$@" | awk '$3 ~ /^PMPI_[A-Z][a-z_0-9]*$/ { print substr($3, 6) }' | sort -u; }
    folder=$(dirname $(cc -print-file-name=libmpich.so)); names "$folder/libmpi.so" "$folder/libmpich.so" > theirs
    names ')" BALLAST_BINARY_DIR R"(/lib/ballast/libballast_mpi.so' > ours; wc -l < theirs >&2
    comm -23 theirs ours | grep -Ev '^(T|Type|Group|Info|Op|Status|Session|Aint|Add_error|Attr|Keyval|Errhandler|Error|Get|Is|Query)_' |
      grep -Ev '_(c2f|f2c|attr|keyval|errhandler|info|name|port|mem|group|get|map|count)$|_get_|^(Un)?[pP]ack')");
  EXPECT_GT(std::stoi(missed.err), 400);
  // All of these are local. The last are new in MPI 4.1.
  EXPECT_THAT(split(trim(missed.out), '\n'), testing::IsSubsetOf({"Abort",
                                                                  "Address",
                                                                  "Buffer_attach",
                                                                  "Buffer_attach_c",
                                                                  "Cart_coords",
                                                                  "Cart_rank",
                                                                  "Cart_shift",
                                                                  "Comm_compare",
                                                                  "Comm_rank",
                                                                  "Comm_remote_size",
                                                                  "Comm_size",
                                                                  "Comm_test_inter",
                                                                  "Dims_create",
                                                                  "Dist_graph_neighbors",
                                                                  "File_seek",
                                                                  "Finalized",
                                                                  "Graph_neighbors",
                                                                  "Grequest_complete",
                                                                  "Initialized",
                                                                  "Reduce_local",
                                                                  "Reduce_local_c",
                                                                  "Register_datarep",
                                                                  "Register_datarep_c",
                                                                  "Request_free",
                                                                  "Test_cancelled",
                                                                  "Topo_test",
                                                                  "Win_attach",
                                                                  "Win_detach",
                                                                  "Win_shared_query",
                                                                  "Win_shared_query_c",
                                                                  "Wtick",
                                                                  "Wtime",
                                                                  "Buffer_iflush",
                                                                  "Comm_attach_buffer",
                                                                  "Comm_attach_buffer_c",
                                                                  "Comm_iflush_buffer",
                                                                  "Remove_error_class",
                                                                  "Remove_error_code",
                                                                  "Remove_error_string"}));
}

TEST_F(UnchangedProgram, ALauncherOfAnotherMpiIsFoundOut) {
  build("mpicc.mpich", "work(1e-4); MPI_Barrier(world);");
  EXPECT_THAT(refusal(record(4, "--launcher mpirun.openmpi")),
              AllOf(HasSubstr("4 ranks were asked for, but the program saw 1"), HasSubstr("--launcher")));
  EXPECT_THAT(file_names(), ElementsAre("main.c", "my program"));
  EXPECT_EQ(ballast(record(4, "--launcher 'mpirun.mpich -launcher fork'"))["agents_first"], 4);
  EXPECT_THAT(refusal(record(4, "--launcher nowhere")), HasSubstr("no launcher named"));
}

TEST_F(UnchangedProgram, OurOwnProgramsFindOpenMpiAndStayOnThisNodeOfAnAllocation) {
  const Ended ended = shell(
      "mkdir bin; ln -s $(which mpirun.mpich) bin/mpirun; PATH=$PWD/bin:$PATH SLURM_JOBID=7 SLURM_JOB_ID=7 "
      "SLURM_JOB_NUM_NODES=2 SLURM_NODELIST=127.0.0.[2-3] SLURM_TASKS_PER_NODE='1(x2)' "
      "ballast record sir --agents 200 --steps 2 --native --ranks 2 -o t");
  EXPECT_EQ(ended.status, 0) << ended.err;
}

TEST_F(UnchangedProgram, ThePrefixRecordsWithinTheUsersOwnLine) {
  build("mpicc.mpich", "work(1e-3); MPI_Barrier(world);");
  // No variable reaches the ranks, as on another node.
  const std::string run = "mpirun.mpich -genvnone -n {} $(which ballast-record) 'its parts' './my program'";
  ASSERT_EQ(shell(fmt::format(fmt::runtime(run), 3)).status, 0);
  EXPECT_EQ(ballast("import recording 'its parts' -o t")["agents_first"], 3);
  ASSERT_EQ(shell(fmt::format(fmt::runtime(run), 1)).status, 0);
  EXPECT_THAT(refusal("import recording 'its parts' -o t"),
              AllOf(HasSubstr("different runs"), HasSubstr("empty folder")));
}

TEST_F(UnchangedProgram, ARealRunIsValidatedUnlessItsRanksSharedCores) {
  build("mpicc", "work(0.01); MPI_Barrier(world);");
  write_cluster("p.xml", {.speed_flops_per_s = 0.01e9});
  ballast(record(1));
  const Json check = ballast("validate t --platform p.xml");
  EXPECT_NEAR(number(check, "/predicted_makespan_s"), 6, 0.6);
  EXPECT_GE(number(check, "/real_makespan_s"), 0.06);
  EXPECT_EQ(check["blame"], "computing");
  ballast(record(static_cast<int>(std::thread::hardware_concurrency()) + 1));
  EXPECT_THAT(refusal("validate t --platform p.xml"), HasSubstr("shared cores"));
}

}  // namespace
}  // namespace ballast
