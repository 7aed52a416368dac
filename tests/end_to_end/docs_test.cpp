#include "support/text.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

/// The lines of a page's code blocks in one language.
std::string code_in(const std::string& page, const std::string& language) {
  const std::string text = read_from_start(open_for_reading(source_folder / page).get());
  std::string code;
  bool inside = false;
  for (const std::string_view line : split(text, '\n')) {
    if (line.starts_with("```")) {
      inside = line.substr(3) == language;
    } else if (inside) {
      code.append(line).push_back('\n');
    }
  }
  return code;
}

class Page : public Sandbox, public testing::WithParamInterface<std::string> {};

TEST_P(Page, EveryCommandRuns) {
  std::filesystem::create_directory_symlink(source_folder / "examples", path("examples"));
  std::filesystem::create_directory_symlink(BALLAST_BINARY_DIR, path("build"));
  const std::string commands = code_in("docs/" + GetParam() + ".md", "sh");
  ASSERT_THAT(commands, HasSubstr("ballast "));
  const Ended ended = shell("set -e\n" + commands);
  EXPECT_EQ(ended.status, 0) << ended.err;
}

INSTANTIATE_TEST_SUITE_P(Docs, Page,
                         testing::Values("commands", "models", "balancers", "guide-threshold",
                                         "guide-balancer", "guide-cluster", "flame", "recording", "importing",
                                         "engines", "report", "tutorial", "concepts"),
                         [](const auto& given) { return canonical_name(given.param); });

using Docs = Sandbox;

TEST_F(Docs, TheExampleModelCompiles) {
  write("walkers.cpp", code_in("docs/models.md", "cpp"));
  ASSERT_THAT(read("walkers.cpp"), HasSubstr("ModelEntry"));
  EXPECT_EQ(shell("c++ -std=c++20 -fsyntax-only -I '" + source_folder.string() + "' walkers.cpp").err, "");
}

TEST_F(Docs, TheReadmesQuestionIsAnswered) {
  std::filesystem::create_directory_symlink(BALLAST_BINARY_DIR, path("build"));
  std::filesystem::create_directory_symlink(source_folder / "examples", path("examples"));
  write("readme", code_in("README.md", "sh"));
  const Ended ended = shell("grep -v ^scripts/ readme | bash -e");
  EXPECT_EQ(ended.status, 0) << ended.err;
  EXPECT_THAT(read("report.html"), HasSubstr("agents on ethernet"));
}

TEST_F(Docs, TheExampleInRRuns) {
  write("example.R", code_in("docs/report.md", "r"));
  ballast("record tumour --agents 2000 --steps 4 -o tumour.trace");
  const Ended ended = shell(
      "mkdir library; export R_LIBS=$PWD/library; R CMD INSTALL --no-docs --no-byte-compile "
      "'" BALLAST_BINARY_DIR "/share/ballast/analysis' && Rscript example.R");
  EXPECT_EQ(ended.status, 0) << ended.err;
  EXPECT_TRUE(read("Rplots.pdf").starts_with("%PDF"));
}

using StoredFiles = Sandbox;

TEST_F(StoredFiles, ATraceOfVersionOneOpensWhole) {
  const std::string trace = "'" + (source_folder / "tests/data/version-1.trace").string() + "'";
  const Json info = ballast("info " + trace);
  EXPECT_EQ(info["steps"], 4);
  EXPECT_EQ(info["agents_first"], 120);
  EXPECT_EQ(info["agents_last"], 81);
  EXPECT_EQ(info["flops_total"], 4009500);
  // One rank sees all messages, and a round-robin start reads the agent rows.
  const Json prediction =
      ballast("predict " + trace + " --platform laptop --ranks 1 --initial-placement round-robin");
  EXPECT_NEAR(number(prediction, "/baseline/compute_s"), 6660460 / 12e9, 1e-12);
}

TEST_F(StoredFiles, ATraceOfVersionOneKeepsItsEngineAndItsTimes) {
  shell("sed s/5.4Gf/12Gf/ '" + (source_folder / "platforms/ethernet.xml").string() + "' > as-released.xml");
  const std::string run = "predict '" + (source_folder / "tests/data/version-1.trace").string() +
                          "' --platform as-released.xml --ranks 6 --balancer rcb";
  const Json prediction = ballast(run);
  EXPECT_EQ(prediction["engine"], "ballast");
  // As release 0.1 gives them.
  EXPECT_NEAR(number(prediction, "/baseline/makespan_s"), 0.0024871799058512533, 1e-12);
  EXPECT_EQ(prediction["balanced"]["rebalances"], 2);
  EXPECT_LT(number(ballast(run + " --engine grid"), "/baseline/makespan_s"), 0.002);
}

TEST_F(StoredFiles, TracesOfVersionTwoOpenWithTheirMailAndRanks) {
  const auto predict = [&](const std::string& trace) {
    return ballast("predict '" + (source_folder / "tests/data" / trace).string() +
                   "' --platform laptop --ranks 2 --balancer none");
  };
  // In each of 2 steps, 20 agents that are dealt out send their neighbour a letter of 8 bytes.
  EXPECT_EQ(predict("version-2-mail.trace")["baseline"]["sent_bytes"], 2 * (20 * 8 + 2));
  // Rank 0 holds one of four equal agents.
  EXPECT_EQ(predict("version-2-ranks.trace")["baseline"]["imbalance_mean"], 1.5);
  // Each of two recorded ranks swaps 8 bytes with the other in each of 3 steps, and their run took time.
  EXPECT_EQ(predict("version-2-calls.trace")["baseline"]["sent_bytes"], 3 * 2 * 8);
  EXPECT_GT(ballast("validate --platform laptop '" +
                    (source_folder / "tests/data/version-2-calls.trace").string() + "'")["real_makespan_s"],
            0);
}

TEST_F(StoredFiles, AResultFolderOfVersionOneIsPlotted) {
  const std::string root = "'" + source_folder.string() + "'";
  EXPECT_EQ(
      shell("Rscript " + root + "/analysis/plot_prediction.R " + root + "/tests/data/version-1-result a.pdf")
          .err,
      "");
  EXPECT_TRUE(read("a.pdf").starts_with("%PDF"));
}

}  // namespace
}  // namespace ballast
