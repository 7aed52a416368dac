#include <fmt/format.h>

#include "tests/helpers/fixture.hpp"

namespace ballast {

namespace {

/// The figures are those of xparser 97f9faf with libmboard 0.3.1.
class StockFlame : public Sandbox {
 protected:
  void record(const std::filesystem::path& folder, const std::string& agents, const std::string& flags = "") {
    ASSERT_EQ(shell(fmt::format("'{}/first-state' {} > 0.xml", folder.string(), agents)).status, 0);
    ballast(fmt::format("record '{}/model.xml' --initial 0.xml --steps 2 --cost counted --ranks 2 -o t {}",
                        folder.string(), flags));
  }
  Json predict(int ranks, const std::string& flags = "") {
    return ballast(fmt::format("predict t --platform ethernet --ranks {} --balancer none {}", ranks, flags));
  }
  std::vector<double> bytes_on_2_4_and_8(const std::string& flags = "") {
    std::vector<double> bytes;
    for (const int ranks : {2, 4, 8})
      bytes.push_back(
          number(predict(ranks, "--initial-placement round-robin " + flags), "/baseline/sent_bytes") / 2);
    return bytes;
  }
};

TEST_F(StockFlame, ABoardGoesWholeToEveryReadingRank) {
  // The example's message has 32 bytes, and trimmed it has 20.
  record(source_folder / "examples/flame/circles", "500", "--range range");
  EXPECT_THAT(bytes_on_2_4_and_8(), ElementsAre(16'000 + 2, 3 * 16'000 + 12, 7 * 16'000 + 56));
  EXPECT_THAT(bytes_on_2_4_and_8("--data-aware"), ElementsAre(10'000 + 2, 3 * 10'000 + 12, 7 * 10'000 + 56));
  const Json result = predict(8);
  EXPECT_EQ(result["engine"], "flame");
  EXPECT_EQ(result["filtering"]["baseline_makespan_s"],
            predict(8, "--messages filtered")["baseline"]["makespan_s"]);
  EXPECT_LT(result["filtering"]["baseline_sent_bytes"], result["baseline"]["sent_bytes"]);
}

TEST_F(StockFlame, ABoxFilterSavesNoBytesAndRoundRobinBeatsTheCuts) {
  SKIP_WITHOUT_SHARED_CASES();
  record(shared_cases / "engines/stock-baseline", "");
  EXPECT_EQ(predict(8)["baseline"]["sent_bytes"], 2 * 896'056);
  EXPECT_GT(number(predict(16), "/baseline/makespan_s"),
            1.5 * number(predict(16, "--initial-placement round-robin"), "/baseline/makespan_s"));
}

TEST_F(StockFlame, AnAddressedMessageGoesOnlyWhereItsAddressLives) {
  SKIP_WITHOUT_SHARED_CASES();
  record(shared_cases / "engines/addressed-messages", "2000");
  EXPECT_THAT(bytes_on_2_4_and_8(), ElementsAre(32'002, 32'004, 32'008));
  EXPECT_EQ(predict(8)["start"], "round-robin");
  EXPECT_EQ(predict(8, "--messages broadcast")["baseline"]["sent_bytes"], 2 * (7 * 32'000 + 56));
}

TEST_F(StockFlame, TheCutsLieInAWidenedBox) {
  SKIP_WITHOUT_SHARED_CASES();
  record(shared_cases / "engines/geometric-cuts", "");
  predict(4, "-o out");
  EXPECT_EQ(shell("grep ^baseline,0, out/ranks.csv | cut -d , -f 11 | xargs").out, "625 375 375 225\n");
}

using Charm = Sandbox;

TEST_F(Charm, GreedyLosesAndRefineWinsOn768RanksAsOnTheRealCluster) {
  SKIP_WITHOUT_PUBLIC_DATA();
  ASSERT_EQ(shell(fmt::format("'{}' 768 35990 20 6000 Mesh2D loads 4",
                              (public_data / "clusters/charm-lbtest/make-loads").string()))
                .err,
            "");
  ballast("import vt loads --steps-per-snapshot 40 --state-bytes 256 --reference-speed 1e10 -o t");
  write("dumont.yaml", "cores: 24\nspeed: 10 Gf\nnetwork: 56 Gbit/s\nlatency: 1 us\n");
  // The real times end after the rebalance that opens the fourth phase.
  const auto time_s = [&](const std::string& balancer) {
    ballast(
        "predict t --platform dumont.yaml --ranks 768 --trigger schedule --schedule 1,2,3 -o out "
        "--balancer " +
        balancer);
    return std::stod(
        shell("awk -F , '/^balanced,2,/ { end = $7 } /^balanced,3,/ { print end + $11 + $12 }' out/steps.csv")
            .out);
  };
  EXPECT_NEAR(time_s("none") / 12.084, 1, 0.1);
  EXPECT_NEAR(time_s("refine") / 9.914, 1, 0.1);
  EXPECT_NEAR(time_s("greedy") / 15.673, 1, 0.2);
}

}  // namespace

}  // namespace ballast
