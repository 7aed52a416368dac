#include <fmt/format.h>

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

using Report = Sandbox;

TEST_F(Report, WorksInChromiumOfflineAndKeepsNamesAsText) {
  const std::string name = R"(=1+1<script>a"b,c)";
  write_cluster(name, {.hosts = 8, .link_bytes_per_s = 1e9, .link_latency_s = 1e-6});
  ballast("record tumour --agents 2000 --steps 5 -o t");
  ballast("predict t --platform '" + name + "' --ranks 8 --balancer rcb --trigger once -o one");
  write("study.yaml", "{trace: t, platform: ['" + name +
                          "', ethernet], ranks: [4, 8], balancer: rcb, threshold: [0.1, 0.5]}");
  ballast("sweep study.yaml -o many");
  EXPECT_THAT(read("many/results.csv"), HasSubstr(R"("'=1+1<script>a""b,c")"));
  ballast("report one -o 'one page.html'");
  ballast("report many -o many.html");

  const Ended browsed = shell(fmt::format("/usr/bin/python3 '{}' 'one page.html' many.html",
                                          (source_folder / "tests/end_to_end/browse_report.py").string()));
  ASSERT_EQ(browsed.status, 0) << browsed.err;
  const Json pages = Json::parse(browsed.out);
  for (const Json& page : pages) {
    EXPECT_EQ(page["console"].dump(), "[]");
    EXPECT_EQ(page["requests"].size(), 1) << "only the page itself, not " << page["requests"];
    EXPECT_EQ(page["scripts"], 1);
    EXPECT_THAT(page["text"].get<std::string>(), AllOf(HasSubstr(name), Not(HasSubstr("'" + name + " "))));
    EXPECT_THAT(page["picture_widths"].get<std::vector<int>>(),
                AllOf(testing::SizeIs(testing::Ge(4)), testing::Each(1440)));
    const std::vector<std::vector<double>> orders = page["makespans"];
    EXPECT_TRUE(std::ranges::is_sorted(orders[0]));
    EXPECT_TRUE(std::ranges::is_sorted(orders[1], std::greater{}));
    EXPECT_LT(orders[0][0], orders[1][0]);
  }
  const Json& frames = pages[0]["frames"];
  EXPECT_EQ(frames[0]["step"], "4");
  EXPECT_EQ(frames[1]["step"], "0");
  EXPECT_NE(frames[0]["picture"], frames[1]["picture"]);
  EXPECT_EQ(pages[0]["answer"], Json::parse(read("one/summary.json"))["advice"]);
  EXPECT_THAT(pages[0]["text"].get<std::string>(),
              HasSubstr("ballast predict t --platform '" + name + "' --ranks 8"));
}

TEST_F(Report, EveryKindOfStoredResultHasOne) {
  for (const auto& [folder, words] : std::vector<std::pair<std::string, std::string>>{
           {"analysis/inst/extdata/tuning", "Use --balancer"},
           {"analysis/inst/extdata/plan", "meets the deadline"},
           {"analysis/inst/extdata/validation", "of the emulation"},
           {"tests/data/version-1-result", "Ballast prediction"}}) {
    ballast(fmt::format("report '{}' -o page.html", (source_folder / folder).string()));
    EXPECT_THAT(read("page.html"), HasSubstr(words)) << folder;
  }
}

TEST_F(Report, AFaultLeavesTheOldPageAndSaysWhatToDo) {
  import_row_of_cells({{1, 2}});
  ballast("predict load.trace --platform laptop --ranks 2 -o one");
  write("page.html", "old");
  const Ended without_r = shell("PATH=/nowhere \"$(command -v ballast)\" report one -o page.html");
  EXPECT_EQ(without_r.status, 1);
  EXPECT_THAT(without_r.err, HasSubstr("apt-get install r-base-core"));
  write("one/steps.csv", "run,step\nbaseline,0\n");
  EXPECT_THAT(refusal("report one -o page.html"), HasSubstr("one/steps.csv has no column imbalance"));
  EXPECT_THAT(refusal("report . -o page.html"), HasSubstr("no result folder"));
  EXPECT_EQ(read("page.html"), "old");
}

using RPackage = Sandbox;

TEST_F(RPackage, PassesItsCheck) {
  const Ended checked = shell(fmt::format(
      "R CMD build '{}' && R_PROFILE_USER=<(echo 'options(repos = NULL)') _R_CHECK_CRAN_INCOMING_=false R "
      "CMD check --no-manual ballast_*.tar.gz; cat ballast.Rcheck/tests/*.fail",
      (source_folder / "analysis").string()));
  EXPECT_THAT(checked.out, HasSubstr("Status: OK")) << checked.err;
  EXPECT_THAT(read("ballast.Rcheck/tests/testthat.Rout"), HasSubstr("SKIP 0"));
}

}  // namespace
}  // namespace ballast
