#include "support/csv_reader.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

class Commands : public Sandbox {
 protected:
  Commands() { ballast("record tumour --agents 3000 --steps 6 -o t"); }

  /// The sum of a column over the rows of one run.
  double total(const std::string& file, const std::string& run, const std::string& column) {
    CsvReader csv(path(file), std::vector<std::string>{"run", column}, "");
    double sum = 0;
    while (csv.next_row()) sum += csv.text(0) == run ? csv.number(csv.column(column).value()) : 0;
    return sum;
  }

  const std::string predict_ = "predict t --platform ethernet --ranks 12";
};

TEST_F(Commands, TheTimesAddUpToTheMakespanInJsonAndInEveryCsvFile) {
  for (const std::string& command :
       {predict_, predict_ + " --initial-placement round-robin --threshold 0.01 --grid-size 70",
        std::string("emulate tumour --agents 3000 --steps 6 --platform ethernet --ranks 12")}) {
    const Json result = ballast(command + " -o out");
    EXPECT_GT(result["balanced"]["rebalances"], 0);
    for (const std::string run : {"baseline", "balanced"}) {
      SCOPED_TRACE(testing::Message() << command << ", " << run);
      double sum_s = 0;
      for (const std::string part :
           {"compute_s", "communication_s", "idle_s", "balancing_s", "migration_s"}) {
        const double part_s = result[run][part];
        sum_s += part_s;
        EXPECT_NEAR(total("out/runs.csv", run, part), part_s, 1e-12);
        EXPECT_NEAR(total("out/steps.csv", run, part), part_s, 1e-12);
        EXPECT_NEAR(total("out/ranks.csv", run, part) / 12, part_s, 1e-12);
      }
      EXPECT_NEAR(sum_s, result[run]["makespan_s"], 1e-12);
      EXPECT_LT(result["ideal_makespan_s"], result[run]["makespan_s"]);
      EXPECT_NEAR(total("out/ranks.csv", run, "migrated_bytes"), result[run]["migrated_bytes"], 1e-6);
    }
    EXPECT_NEAR(total("out/ranks.csv", "balanced", "agents"), total("out/ranks.csv", "baseline", "agents"),
                1e-6);
  }
}

TEST_F(Commands, TheSameCommandGivesTheSameBytes) {
  const std::string all = "ballast record sir --agents 2000 --steps 5 -o s; ballast " + predict_ +
                          " --initial-placement phg -o out; cat s out/*";
  const Ended first = shell(all);
  EXPECT_EQ(first.err, "");
  EXPECT_TRUE(shell(all).out == first.out);
}

TEST_F(Commands, RepeatsGiveTheRangeOverSeedsAndShowTheMedian) {
  ballast("record tumour --agents 12000 --steps 4 -o t");
  const Json result = ballast(predict_ + " --repeats 5 --seed 3");
  const Json& range = result["range"];
  ASSERT_EQ(range["seeds"].size(), 5);
  EXPECT_LT(range["gain_min"], result["gain"]);
  EXPECT_GT(range["gain_max"], result["gain"]);
  EXPECT_EQ(range["seeds"][2]["gain"], result["gain"]);
  EXPECT_EQ(ballast(predict_ + " --seed " + result["policy"]["seed"].dump())["balanced"], result["balanced"]);
}

TEST_F(Commands, AGridSizeThatIsNoMultipleIsCalledApproximate) {
  EXPECT_THAT(ballast(predict_ + " --grid-size 70")["notes"].dump(), HasSubstr("approximate"));
  EXPECT_THAT(ballast(predict_ + " --grid-size 100")["notes"].dump(), Not(HasSubstr("approximate")));
}

TEST_F(Commands, ReplayingCoarseIsRecordingCoarse) {
  ballast("record tumour --agents 3000 --steps 6 --cell-size 25 -o fine");
  for (const std::string ownership : {"cell", "agent"}) {
    const std::string flags = " --platform ethernet --ranks 12 --grid-size 50 --ownership " + ownership;
    const double coarse_s = number(ballast("predict t" + flags), "/balanced/makespan_s");
    EXPECT_NEAR(number(ballast("predict fine" + flags), "/balanced/makespan_s"), coarse_s, 1e-9 * coarse_s);
  }
}

TEST_F(Commands, ABadArgumentGetsOneMessageAndStatusTwo) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "see 'ballast --help'"},
      {"predikt", "did you mean 'predict'"},
      {"predict t --ranks 4", "--platform is required"},
      {"predict t --platform laptop", "--ranks is required"},
      {"predict t --platform laptop --ranks 0", "ranks is '0', but must be a whole number from 1 to 65536"},
      {"predict gone --platform laptop --ranks 1", "gone: cannot read it"},
      {predict_ + " --treshold 1", "did you mean '--threshold'"},
      {predict_ + " --threshold -1", "threshold is '-1'"},
      {predict_ + " --threshold nan", "threshold is 'nan'"},
      {predict_ + " --grid-size 0", "grid_size is '0'"},
      {predict_ + " --grid-size 0.001", "past the limit"},
      {predict_ + " --balancer pgh", "the choices are: none, phg"},
      {predict_ + " --rank-grid 5x2", "makes 10 blocks, but there are 12 ranks"},
      {predict_ + " -o t", "cannot make this folder"},
      {"record sir -o nowhere/t", "cannot write it"},
      {"record sir --cost guessed -o u", "the choices are: measured, counted"},
      {"calibrate --hostfile gone -o u", "gone: cannot read it"},
      {"info .", "this is a folder"},
  };
  for (const auto& [arguments, message] : cases) EXPECT_THAT(refusal(arguments), HasSubstr(message));
  EXPECT_THAT(file_names(), ElementsAre("t"));
}

TEST_F(Commands, AFailureLeavesEarlierResultsWhole) {
  ballast(predict_ + " -o out");
  const std::string before = shell("cat t out/*").out;
  write("damaged", read("t").replace(read("t").size() - 50, 4, "oops"));
  EXPECT_THAT(refusal("predict damaged --platform laptop --ranks 2 -o out"), HasSubstr("step 5 is damaged"));
  EXPECT_TRUE(shell("cat t out/*").out == before);
  EXPECT_THAT(file_names(), ElementsAre("damaged", "out", "t"));
  EXPECT_THAT(file_names("out"),
              ElementsAre("cells.csv", "ranks.csv", "runs.csv", "steps.csv", "summary.json"));
}

TEST_F(Commands, OddNamesStayNames) {
  write("p.xml", R"xml(<platform version="4.1"><zone id="z" routing="Full">
                       <host id="=a&quot;b, $(c)" speed="1Gf" core="2"/></zone></platform>)xml");
  const Ended ended = shell(R"sh(d="$PWD/a 'b' \$(c) é%s"; mkdir "$d" && cd "$d" && export TMPDIR="$d" &&
      ballast record sir --agents 500 --steps 3 -o "s t" &&
      ballast predict "s t" --platform ../p.xml --ranks 2 -o "o;ut" &&
      ballast emulate sir --agents 500 --steps 3 --platform ../p.xml --ranks 2 && cat "o;ut/ranks.csv")sh");
  EXPECT_EQ(ended.err, "");
  EXPECT_THAT(ended.out, HasSubstr(R"csv(baseline,0,0,"'=a""b, $(c)",)csv"));
}

TEST_F(Commands, ProgressShowsOnATerminalWithNoColour) {
  EXPECT_THAT(shell("NO_COLOR=1 script -qec 'ballast record sir --steps 80 -o s' /dev/null").out,
              AllOf(HasSubstr("Recording [#"), Not(HasSubstr("\033"))));
}

TEST_F(Commands, ThePlotScriptDrawsAPictureOrSaysWhatIsMissing) {
  ballast(predict_ + " -o out");
  const std::string plot = "Rscript '" + (source_folder / "analysis/plot_prediction.R").string() + "' ";
  EXPECT_EQ(shell(plot + "out '100% a.png'").err, "");
  EXPECT_TRUE(read("100% a.png").starts_with("\x89PNG"));
  const Ended missing = shell(plot + ".");
  EXPECT_EQ(missing.status, 2);
  EXPECT_THAT(missing.err, HasSubstr("summary.json: there is no such file"));
}

}  // namespace
}  // namespace ballast
