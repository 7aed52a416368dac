#include <fmt/format.h>

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

class Faults : public Sandbox {
 protected:
  /// Sends the signal to a long recording once it has finished some steps. Prints the status, and how many
  /// processes still work in its temporary folder.
  Ended stop_recording(const std::string& signal) {
    return shell(
        fmt::format(R"sh(mkdir -p tmp; set -m; TMPDIR=$PWD/tmp ballast record sir --steps 100000 -o t & pid=$!
        for _ in $(seq 600); do grep -qsF ... tmp/*/work/progress && break; sleep 0.05; done
        kill -{} $pid; wait $pid; echo status $?
        for _ in $(seq 100); do left=$(ls -l /proc/*/cwd 2>/dev/null | grep -cF "$PWD/tmp") || break; sleep 0.1; done
        echo $left)sh",
                    signal));
  }

  void expect_cut_short(const std::string& trace) {
    EXPECT_GE(ballast("info " + trace)["steps"], 2);
    EXPECT_THAT(ballast("predict " + trace + " --platform laptop --ranks 2 --balancer rcb")["notes"].dump(),
                HasSubstr("cut short"));
  }

  /// With at most 1 GB of memory.
  void expect_refusal(const std::string& arguments, const std::string& words) {
    const Ended ended = shell("ulimit -v 1000000; ballast " + arguments);
    EXPECT_EQ(ended.status, 2) << arguments;
    EXPECT_THAT(ended.err, HasSubstr(words)) << arguments;
  }
};

TEST_F(Faults, CtrlCLeavesTheFinishedStepsAndNoProcessOrTemporaryFile) {
  const Ended ended = stop_recording("INT");
  EXPECT_EQ(ended.out, "status 130\n0\n");
  EXPECT_THAT(ended.err, HasSubstr("finished steps"));
  EXPECT_THAT(file_names(), ElementsAre("t", "tmp"));
  EXPECT_THAT(file_names("tmp"), ElementsAre());
  expect_cut_short("t");
}

TEST_F(Faults, ARecordingThatIsTerminatedEndsAsAfterCtrlC) {
  EXPECT_EQ(stop_recording("TERM").out, "status 143\n0\n");
  EXPECT_THAT(file_names("tmp"), ElementsAre());
  expect_cut_short("t");
}

TEST_F(Faults, AKilledRecordingKeepsItsStepsBesideTheTraceThatWasThere) {
  ballast("record tumour --agents 100 --steps 1 -o t");
  const std::string before = read("t");
  EXPECT_EQ(stop_recording("KILL").out, "status 137\n0\n");
  EXPECT_TRUE(read("t") == before);
  expect_cut_short("t.unfinished");

  ballast("record sir --agents 100 --steps 1 -o t");
  EXPECT_THAT(file_names(), ElementsAre("t", "tmp"));
}

TEST_F(Faults, ARecordingThatRunsOutOfRoomKeepsItsSteps) {
  const Ended ended = shell("ulimit -f 200; ballast record tumour --agents 9000 -o t");
  EXPECT_EQ(ended.status, 2);
  EXPECT_THAT(ended.err, AllOf(HasSubstr("cannot write the trace"), HasSubstr("t keeps")));
  expect_cut_short("t");
}

TEST_F(Faults, AFullDiskSparesTheTraceThatWasThere) {
  ballast("record tumour --agents 100 --steps 1 -o t");
  const std::string before = read("t");
  EXPECT_EQ(shell("ulimit -f 200; ballast record tumour --agents 9000 -o t").status, 2);
  EXPECT_TRUE(read("t") == before);
  expect_cut_short("t.unfinished");
}

TEST_F(Faults, ALinkToATraceThatIsStillToComeStaysALink) {
  shell("mkdir store; ln -s store/t link");
  EXPECT_EQ(shell("ballast record --exec /bin/false -o link").status, 2);
  EXPECT_THAT(file_names("store"), ElementsAre());
  ballast("record tumour --agents 100 --steps 1 -o link");
  EXPECT_EQ(shell("readlink link").out, "store/t\n");
  EXPECT_THAT(file_names("store"), ElementsAre("t"));
}

TEST_F(Faults, CtrlCEndsEveryReplayOfASweep) {
  ballast("record tumour --agents 8000 --steps 10 -o t");
  write("study.yaml", "{trace: t, platform: ethernet, ranks: 64, balancer: rcb, seed: 1..500}");
  const Ended ended = shell(R"sh(mkdir tmp; set -m; TMPDIR=$PWD/tmp ballast sweep study.yaml -o out & pid=$!
      until grep -qrs . out/journal; do sleep 0.05; done
      kill -INT $pid; wait $pid; echo status $?
      for _ in $(seq 20); do left=$(grep -lsF "TMPDIR=$PWD/tmp" /proc/[0-9]*/environ | grep -c .) || break; sleep 0.1; done
      echo $left; find . -name '*.partial')sh");
  EXPECT_EQ(ended.out, "status 130\n0\n");
  EXPECT_THAT(file_names("tmp"), ElementsAre());
}

TEST_F(Faults, CommandsThatShareAResultFolderLeaveOneWholeResult) {
  ballast("record tumour --agents 1000 --steps 4 -o t");
  const std::string predict = "predict t --platform ethernet --balancer rcb --ranks ";
  ASSERT_EQ(shell("seq 2 13 | xargs -P 12 -I N ballast " + predict + "N -o shared").status, 0);
  ballast(predict + Json::parse(read("shared/summary.json"))["ranks"].dump() + " -o alone");
  EXPECT_EQ(shell("diff -r -x summary.json shared alone").out, "");
}

TEST_F(Faults, ADecimalCommaAndAnotherAlphabetChangeNothing) {
  const std::string run = R"(&& ballast record sir --agents 500 --steps 3 --cell-size 2.5 -o 'след 痕' &&
      ballast predict 'след 痕' --platform ethernet --ranks 4 --threshold 0.01 --balancer rcb -o 'итог' &&
      ballast report 'итог' -o 'отчёт.html' && cat 'итог'/* 'отчёт.html')";
  const Ended plain = shell("export LC_ALL=C " + run);
  ASSERT_EQ(plain.status, 0) << plain.err;
  ASSERT_EQ(shell("localedef -i de_DE -f UTF-8 ./de_DE.UTF-8").status, 0);
  const std::string german = "export LOCPATH=$PWD LC_ALL=de_DE.UTF-8 ";
  ASSERT_EQ(shell(german + "&& env printf %.1f 1").out, "1,0");
  EXPECT_TRUE(shell(german + run).out == plain.out);
}

TEST_F(Faults, ValuesThatCannotBeAreRefusedByLine) {
  for (const char* row :
       {"0,1,1,1,nan", "0,1,1,1,-1", "0,1,1,-1,1", "0,1,1,1,1e308", "0,1e300,1,1,1", "nan,1,1,1,1"}) {
    write("cells.csv", fmt::format("step,x,y,agents,flops\n0,2,2,1,1\n{}\n", row));
    EXPECT_THAT(refusal("import cells cells.csv -o t"), HasSubstr("cells.csv:3")) << row;
  }
}

TEST_F(Faults, StepsWithNoWorkTakeNoTimeToCompute) {
  import_row_of_cells({{0, 0}, {1e9, 0}, {0, 0}});
  write_cluster("free.xml", {});
  EXPECT_NEAR(number(ballast("predict load.trace --platform free.xml --ranks 4"), "/baseline/makespan_s"), 1,
              1e-6);
}

TEST_F(Faults, PastALimitTheRefusalNeedsLittleMemory) {
  import_row_of_cells({{1, 2}});
  expect_refusal("predict load.trace --platform ethernet --ranks 100000000 --oversubscribe", "65536");
  expect_refusal("record sir --agents 1e9 -o t", "agents");
  expect_refusal("predict load.trace --platform ethernet --ranks 2 --grid-size 1e-5", "limit of 50000000");

  shell(
      "awk 'BEGIN { print \"step,x,y,agents,flops\"; for (i = 0; i < 40000; ++i) print 0, int(i / 200), i % "
      "200, 1, 1 }' OFS=, "
      "| tr ' ' , | sed 's/$/,1,8/; 1s/,1,8/,messages,message_bytes/' >wide.csv");
  ballast("import cells wide.csv --range 1e6 -o wide");
  expect_refusal("predict wide --platform ethernet --ranks 2", "limit of 100000000");

  write("study.yaml", "{trace: load.trace, platform: ethernet, ranks: 1..100, seed: 1..100, period: 1..100}");
  expect_refusal("sweep study.yaml -o out", "limit of 100000");
  std::string aliases = "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n";
  for (int level = 1; level < 30; ++level) {
    aliases += fmt::format("a{0}: &a{0} [{1}]\n", level,
                           fmt::join(std::vector(10, fmt::format("*a{}", level - 1)), ", "));
  }
  write("study.yaml", aliases);
  expect_refusal("sweep study.yaml -o out", "aliases");

  shell("yes '<zone>' | head -n 1000000 | sed '1s/^/<platform version=\"4.1\">/' >deep.xml");
  shell("yes '</zone>' | head -n 1000000 | sed '$s,$,</platform>,' >>deep.xml");
  expect_refusal("predict load.trace --platform deep.xml --ranks 2", "64");
  expect_refusal("record deep.xml --initial deep.xml -o t", "deep.xml");
  shell("sed -i '1s/.*/<states>/' deep.xml");
  expect_refusal("import flame deep.xml -o t", "64");

  shell("head -c 600M /dev/zero | tr '\\0' ' ' | zstd -1 -o bomb.zst");
  expect_refusal("import cells bomb.zst -o t", "16 MiB");
  expect_refusal("import vt bomb.zst -o t", "512 MiB");
}

}  // namespace
}  // namespace ballast
