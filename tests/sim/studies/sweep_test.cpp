#include <fmt/format.h>

#include <set>

#include "support/csv_reader.hpp"
#include "support/text.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

class Sweep : public Sandbox {
 protected:
  static constexpr std::string_view study = R"(trace: t.trace
platform: [ethernet, mixed]
ranks: {from: 4, to: 8, factor: 2}
balancer: [phg-refine, rcb, diffusion]
threshold: [0.1..0.3:0.2, 90%, 2]
)";

  Sweep() {
    ballast("record sir --agents 1500 --set side=140 --set work_factor=300 --steps 12 -o t.trace");
    write("study.yaml", study);
  }

  std::string plain_table() {
    ballast("sweep study.yaml -o plain");
    return read("plain/results.csv");
  }

  std::vector<std::map<std::string, std::string>> rows(const std::string& file) {
    CsvReader csv(path(file), std::vector<std::string>{"trace"}, "");
    std::vector<std::map<std::string, std::string>> all;
    while (csv.next_row()) {
      all.emplace_back();
      for (std::size_t i = 0; i < csv.columns().size(); ++i) all.back()[csv.columns()[i]] = csv.text(i);
    }
    return all;
  }
};

TEST_F(Sweep, EachRowIsWhatPredictSaysThoughWorkIsShared) {
  const Json summary = ballast("sweep study.yaml -o out --cores 1");
  EXPECT_THAT(file_names("out"),
              ElementsAre("journal", "results.csv", "study.yaml", "summary.json", "versions.json"));
  EXPECT_EQ(read("out/study.yaml"), study);
  EXPECT_THAT(read("out/versions.json"), HasSubstr("simgrid"));
  EXPECT_LT(summary["replays"], 48 + 4);
  EXPECT_GT(summary["shared_partitions"], 0);

  const auto table = rows("out/results.csv");
  ASSERT_EQ(table.size(), 48);
  EXPECT_EQ(table[1].at("threshold"), "0.3");
  for (const auto& row : table) {
    const Json alone =
        ballast(fmt::format("predict t.trace --platform {} --ranks {} --balancer {} --threshold {}",
                            row.at("platform"), row.at("ranks"), row.at("balancer"), row.at("threshold")));
    EXPECT_EQ(std::stod(row.at("makespan_s")), alone["balanced"]["makespan_s"]);
    EXPECT_EQ(std::stod(row.at("baseline_makespan_s")), alone["baseline"]["makespan_s"]);
    EXPECT_EQ(std::stod(row.at("gain")), alone["gain"]);
  }
}

TEST_F(Sweep, KilledItResumesAndLosesNoFinishedCase) {
  const Ended killed = shell(R"sh(
    ballast sweep study.yaml -o out --cores 1 &
    until [ "$(cat out/journal/* 2>/dev/null | grep -c makespan)" -ge 5 ]; do sleep 0.01; done
    kill -KILL $!; wait
    grep -c makespan out/journal/1-of-1
    tail -c 200 out/journal/1-of-1 | head -c 100 > torn; cat torn >> out/journal/1-of-1)sh");
  const int finished = std::stoi(killed.out);
  ASSERT_LT(finished, 48);
  EXPECT_EQ(ballast("sweep study.yaml -o out")["cases_run"], 48 - finished);
  EXPECT_EQ(read("out/results.csv"), plain_table());
  EXPECT_EQ(ballast("sweep study.yaml -o out")["replays"], 0);
}

TEST_F(Sweep, OnlyNewCasesAndThoseOfAChangedTraceAreRunAgain) {
  write("s.yaml", "trace: t.trace\nplatform: ethernet\nranks: [2, 3]\n");
  ballast("sweep s.yaml -o out");
  write("s.yaml", "trace: t.trace\nplatform: ethernet\nranks: 2..4\n");
  EXPECT_EQ(ballast("sweep s.yaml -o out")["cases_run"], 1);
  ballast("record sir --agents 500 --steps 3 -o t.trace");
  EXPECT_EQ(ballast("sweep s.yaml -o out")["cases_run"], 3);
}

TEST_F(Sweep, ShardsGiveTheRowsOfAPlainSweepInOneFolderOrInMany) {
  const std::string plain = plain_table();
  shell("for i in 1 2 3; do ballast sweep study.yaml -o one --shard $i/3 & done; wait");
  EXPECT_EQ(read("one/results.csv"), plain);
  shell("for i in 0 1; do ballast sweep study.yaml -o part$i --shard $i/2; done");
  EXPECT_EQ(rows("part0/results.csv").size(), 24);
  EXPECT_EQ(shell("sort -u part?/results.csv").out, shell("sort plain/results.csv").out);
}

TEST_F(Sweep, AJobArrayOnARealSlurmGivesTheRowsOfAPlainSweep) {
  write("jobs.sh", R"sh(
    ballast sweep study.yaml -o "it's 100%j \$HOME" --slurm --jobs 3 --sbatch=--time=5 &&
    ballast sweep study.yaml -o refused --slurm --sbatch=--partition=absent)sh");
  const Ended ended = shell("'" + (source_folder / "scripts/with-slurm").string() + "' sh jobs.sh");
  if (ended.status == 77) GTEST_SKIP() << ended.err;
  EXPECT_EQ(ended.status, 2);
  EXPECT_THAT(ended.err, HasSubstr("invalid partition"));
  EXPECT_THAT(file_names("it's 100%j $HOME/journal"), ElementsAre("1-of-3", "2-of-3", "3-of-3"));
  EXPECT_EQ(read("it's 100%j $HOME/results.csv"), plain_table());
}

TEST_F(Sweep, JobsOnAnotherClusterAreAskedForThere) {
  // The job is pending at the first question, and has run at the second.
  write("sbatch", "#!/bin/sh\necho '42;other'\n");
  write("squeue", R"(#!/bin/sh
    case "$*" in *--clusters=other*) echo 'CLUSTER: other';; *) echo 'Invalid job id specified'; exit 1;; esac
    if mkdir asked 2>/dev/null; then echo PENDING; else SLURM_ARRAY_TASK_ID=1 sh out/slurm/job.sh >/dev/null 2>&1; fi)");
  const Ended ended = shell(
      "chmod +x sbatch squeue; PATH=$PWD:$PATH ballast sweep study.yaml -o out --slurm --jobs 1 "
      "--sbatch=--clusters=other");
  EXPECT_EQ(ended.status, 0) << ended.err;
  EXPECT_EQ(read("out/results.csv"), plain_table());
}

TEST_F(Sweep, ACaseThatFailsIsARowWithItsCause) {
  write("s.yaml", "trace: [t.trace, '=1+1']\nplatform: laptop\nranks: [2, 9]\n");
  EXPECT_EQ(ballast("sweep s.yaml -o out")["failed"], 3);
  const auto table = rows("out/results.csv");
  EXPECT_EQ(table[0].at("error"), "");
  EXPECT_THAT(table[1].at("error"), HasSubstr("8 cores"));
  EXPECT_EQ(table[1].at("makespan_s"), "");
  EXPECT_EQ(table[2].at("trace"), "'=1+1");

  const std::string good = read("out/results.csv");
  write("s.yaml", "trace: typo.trace\nplatform: laptop\nranks: 2\n");
  EXPECT_THAT(refusal("sweep s.yaml -o out"), HasSubstr("every case failed"));
  EXPECT_EQ(read("out/results.csv"), good);
}

TEST_F(Sweep, AStudyAsWindowsSavesItAndInAnotherFolderIsTheSameStudy) {
  write("s.yaml", "trace: t.trace\nplatform: laptop\nranks: [2, 4]\ngrid_size: [10, 20]\n");
  ballast("sweep s.yaml -o clean");
  write("w.yaml",
        "---\r\nGrid-Size:\r\n  - 10\r\n  - '20'\r\n\r\nRANKS: 2..4:2 # even\r\nPlatform: laptop\r\nTrace: "
        "t.trace\r\n");
  shell("iconv -t UTF-16 w.yaml > wide.yaml; mkdir far; cd far; ballast sweep ../wide.yaml -o out");
  EXPECT_EQ(read("far/out/results.csv"), read("clean/results.csv"));
}

TEST_F(Sweep, AFaultyStudyIsRefusedWithItsLine) {
  for (const auto& [lines, cause] :
       {std::pair{"treshold: 0.1", "did you mean 'threshold'"},
        {"balancer: [rcb, gready]", "did you mean 'greedy'"},
        {"threshold: 0,15", "decimal point"},
        {"threshold: []", "no value"},
        {"threshold: {from: 0.1, to: 0.5}", "needs a step"},
        {"threshold: {from: 0.1, to: 0.5, stpe: 0.1}", "did you mean 'step'"},
        {"threshold: {from: 0.1, to: 0.5, step: 0}", "'step' in the range"},
        {"seed: 9..1", "ends before"},
        {"seed: 1..1e15", "limit of 100000"},
        {"seed: 1..60000", "120000 cases"},
        {"seed: &a [*a]", "nest deeper"},
        {"seed: [&a [1,1,1,1,1,1,1,1,1], &b [*a,*a,*a,*a,*a,*a,*a,*a,*a], &c [*b,*b,*b,*b,*b,*b,*b,*b,*b], "
         "&d [*c,*c,*c,*c,*c,*c,*c,*c,*c], &e [*d,*d,*d,*d,*d,*d,*d,*d,*d], [*e,*e,*e,*e,*e]]",
         "aliases"}}) {
    write("s.yaml", std::string("trace: t.trace\nplatform: laptop\nranks: [2, 4]\n") + lines);
    EXPECT_THAT(refusal("sweep s.yaml -o out"), AllOf(HasSubstr("s.yaml:4:"), HasSubstr(cause)));
  }
  EXPECT_THAT(refusal("sweep study.yaml -o out --shard 4/3"), HasSubstr("from 0 to 3"));
  EXPECT_FALSE(std::filesystem::exists(path("out")));
}

using Oracle = Sandbox;

TEST_F(Oracle, ItFindsTheBestOfAllSchedulesOnShortTraces) {
  std::vector<std::string> schedules;
  for (unsigned chosen = 0; chosen < 1U << 6U; ++chosen) {
    std::vector<unsigned> steps;
    for (unsigned step = 1; step <= 6; ++step) {
      if ((chosen >> (step - 1) & 1U) != 0) steps.push_back(step);
    }
    schedules.push_back(fmt::format("'{}'", fmt::join(steps, " ")));
  }
  write(
      "all.yaml",
      fmt::format("trace: t\nplatform: ethernet\nranks: 6\nbalancer: rcb\ntrigger: schedule\nschedule: [{}]",
                  join(schedules)));
  std::set<Json> counts;
  for (const char* model :
       {"sir --agents 900 --set side=120 --set stride=9 --set work_factor=3",
        "sir --agents 900 --set side=120 --set stride=9 --set work_factor=100",
        "keratinocyte --agents 400 --set spread=150 --set cycle_steps=3 --set work_factor=30"}) {
    ballast(std::string("record ") + model + " --steps 7 -o t");
    const double best_s = number(ballast("sweep all.yaml -o out"), "/best/makespan_s");
    const Json oracle =
        ballast("predict t --platform ethernet --ranks 6 --balancer rcb --trigger oracle")["balanced"];
    EXPECT_NEAR(oracle["makespan_s"], best_s, 0.002 * best_s) << model;
    counts.insert(oracle["rebalances"]);
  }
  EXPECT_GT(counts.size(), 1) << "the cases should differ in how often it pays";
}

using Tune = Sweep;

TEST_F(Tune, ItComesNearTheBestOfASweepWithAFifthOfTheReplays) {
  write("s.yaml",
        "trace: t.trace\nplatform: ethernet\nranks: 6\nbalancer: [rcb, graph, refine, diffusion]\n"
        "grid_size: [10, 20, 30]\ntolerance: [0.02, 0.1, 0.3]\nthreshold: 0.025..0.8:x2");
  const Json swept = ballast("sweep s.yaml -o out");
  const std::string tune =
      "tune t.trace --platform ethernet --ranks 6 --balancer rcb,graph,refine,diffusion "
      "--grid-size 10..30:10 --tolerance 2%,0.1,0.3 --threshold 0.025..0.8:x2";
  const Json tuned = ballast(tune + " -o tuned");
  const Json& best = tuned["best"];
  EXPECT_EQ(tuned["cases"], 216);
  EXPECT_LE(tuned["replays"], 216 / 5);
  EXPECT_LE(best["makespan_s"], 1.01 * number(swept, "/best/makespan_s"));
  EXPECT_THAT(tuned["within_2_percent"]["balancer"], testing::Contains(best["balancer"]));
  EXPECT_LT(tuned["ideal_makespan_s"], tuned["oracle_makespan_s"]);
  EXPECT_EQ(ballast(tune + " --cores 1"), ballast(tune + " --cores 3"));
  EXPECT_GT(tuned["given_up"], 0);
  std::set<double> swept_s;
  for (const auto& row : rows("out/results.csv")) swept_s.insert(std::stod(row.at("makespan_s")));
  for (const Json& row : tuned["tried"]) EXPECT_TRUE(swept_s.contains(row["makespan_s"])) << row;
  EXPECT_THAT(file_names("tuned"), ElementsAre("summary.json", "tried.csv"));

  const Json again = ballast(fmt::format(
      "predict t.trace --platform ethernet --ranks 6 --balancer {} --grid-size {} --tolerance {} --threshold "
      "{}",
      best["balancer"].dump(), best["grid_size"].dump(), best["tolerance"].dump(), best["threshold"].dump()));
  EXPECT_EQ(again["balanced"]["makespan_s"], best["makespan_s"]);
  EXPECT_EQ(again["gain"], best["gain"]);
}

TEST_F(Tune, ItRecommendsByOtherSeedsAndSaysWhatItDidNotSearch) {
  ballast("record tumour --agents 1500 --steps 6 --set work_factor=100 -o t");
  const std::string where = " t --platform ethernet --ranks 12 --balancer phg";
  const Json tuned = ballast("tune" + where + " --replays 6 --no-oracle");
  const Json& pick = tuned["recommended"];
  const Json seeds = ballast(
      fmt::format("predict{} --seed 2 --repeats 3 --grid-size {} --threshold {} --tolerance {}", where,
                  pick["grid_size"].dump(), pick["threshold"].dump(), pick["tolerance"].dump()))["range"];
  EXPECT_EQ(pick["makespan_min_s"], seeds["makespan_min_s"]);
  EXPECT_EQ(pick["makespan_max_s"], seeds["makespan_max_s"]);
  EXPECT_THAT(tuned["advice"], HasSubstr("over 3 other seeds"));
  EXPECT_THAT(tuned["notes"].dump(), AllOf(HasSubstr("not searched, as other cases promised more"),
                                           HasSubstr("No --grid-size above")));
}

TEST_F(Tune, OnSlurmItTriesEveryCaseAndAPlanIsThePlainOne) {
  ballast("record tumour --agents 1500 --steps 6 --set work_factor=30 -o t");
  write("offers.yaml",
        "- {node: a, cores: 2, network: edr, price: 10, nodes: 4}\n- {node: b, cores: 4, network: ethernet, "
        "price: 15, nodes: 2}\n");
  write("study.yaml",
        "{trace: t, platform: ethernet, ranks: 6, balancer: [rcb, hsfc], grid_size: [50, 100], threshold: "
        "[0.1, 0.3, 1]}");
  const std::string tune =
      "tune t --platform ethernet --ranks 6 --balancer rcb,hsfc --grid-size 50,100 --threshold 0.1,0.3,1 "
      "--tolerance 0.05 --no-oracle";
  const std::string plan = "plan t --platform offers.yaml laptop --price 99 --budget 100 --balancer rcb";
  write("jobs.sh", fmt::format("ballast {} -o tuned --slurm --jobs 2 --json > tuned.json && ballast {} -o "
                               "planned --slurm --json > planned.json",
                               tune, plan));
  const Ended ended = shell("'" + (source_folder / "scripts/with-slurm").string() + "' sh jobs.sh");
  if (ended.status == 77) GTEST_SKIP() << ended.err;
  ASSERT_EQ(ended.status, 0) << ended.err;
  const Json tuned = Json::parse(read("tuned.json"));
  EXPECT_EQ(tuned["tried"].size(), 12);
  EXPECT_EQ(tuned["replays"], 1);  // The baseline.
  EXPECT_EQ(tuned["best"]["makespan_s"], ballast("sweep study.yaml -o swept")["best"]["makespan_s"]);
  const Json planned = Json::parse(read("planned.json"));
  const Json plain = ballast(plan);
  EXPECT_EQ(planned["recommended"], plain["recommended"]);
  EXPECT_EQ(planned["sizes"], plain["sizes"]);
  EXPECT_LT(planned["replays"], plain["replays"]);
  EXPECT_THAT(refusal(tune + " --slurm"), HasSubstr("add -o"));
}

TEST_F(Tune, ForPhgTheFullOracleMustBeAskedFor) {
  ballast("record tumour --agents 1500 --steps 8 --set work_factor=300 -o t");
  const std::string tune =
      "tune t --platform ethernet --ranks 6 --balancer phg --grid-size 50 --tolerance 0.05 --threshold 0.01";
  const Json brief = ballast(tune);
  const Json full = ballast(tune + " --oracle");
  EXPECT_THAT(brief["notes"].dump(), HasSubstr("--oracle"));
  EXPECT_THAT(full["notes"].dump(), Not(HasSubstr("--oracle")));
  EXPECT_LE(number(brief, "/oracle_makespan_s"), number(brief, "/best/makespan_s"));
  EXPECT_LT(number(full, "/oracle_makespan_s"), number(full, "/best/makespan_s"));
}

TEST_F(Tune, OnATerminalItShowsTheTimeLeftAndItsBestSoFar) {
  ballast("record tumour --agents 4000 --steps 12 --set work_factor=300 -o t");

  EXPECT_THAT(shell("script -qec 'ballast tune t --platform ethernet --ranks 24 --balancer rcb,phg --replays "
                    "8 --cores 1' /dev/null")
                  .out,
              AllOf(HasSubstr(" s left"), HasSubstr("best so far: ")));
}

TEST_F(Tune, OnAnEvenLoadItSaysNotToBalance) {
  write_cluster("c.xml", {.hosts = 2});
  import_row_of_cells({{1e9, 1e9}, {1e9, 1e9}, {1e9, 1e9}});
  const Json tuned = ballast("tune load.trace --platform c.xml");
  EXPECT_EQ(tuned["ranks"], 2);
  EXPECT_EQ(tuned["best"]["balancer"], "none");
  EXPECT_NEAR(tuned["best"]["makespan_s"], 3, 1e-6);
  EXPECT_THAT(tuned["advice"].get<std::string>(), HasSubstr("Do not balance"));
}

TEST_F(Sweep, AChangedProfileOrStateIsNotAnsweredFromTheOldResults) {
  import_row_of_cells({{4e9}});
  write("speed.yaml", "{trace: load.trace, platform: speed.xml, ranks: 1, balancer: none}");
  const auto makespan_s = [&](const std::string& profile, const std::string& state) {
    write("speed.txt", profile);
    write(
        "speed.xml",
        R"(<platform version="4.1"><zone id="z" routing="Full"><host id="a" speed="1Gf" speed_file="speed.txt" state=")" +
            state + R"("/><host id="b" speed="4Gf"/></zone></platform>)");
    return number(ballast("sweep speed.yaml -o same"), "/best/makespan_s");
  };
  EXPECT_NEAR(makespan_s("0 1\n", "ON"), 4, 1e-6);
  EXPECT_NEAR(makespan_s("0 0.5\n", "ON"), 8, 1e-6);
  EXPECT_NEAR(makespan_s("0 0.5\n", "OFF"), 1, 1e-6);
}

}  // namespace
}  // namespace ballast
