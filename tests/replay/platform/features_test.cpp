#include <fmt/core.h>

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

class PlatformFeature : public Sandbox {
 protected:
  void write_platform(const std::string& attributes, const std::string& inside = "",
                      const std::string& config = "") {
    write("p.xml", fmt::format(R"(<platform version="4.1"><config>{}</config>
<cluster id="c" prefix="n" suffix="" radical="0-7" speed="1Gf" bw="500MBps" lat="10us" {}>
{}</cluster></platform>)",
                               config, attributes, inside));
  }
  Json validate(const std::string& flags) {
    return ballast("validate tumour --agents 1500 --steps 4 --platform p.xml " + flags);
  }
  double predicted_s() {
    return number(ballast("predict load.trace --platform p.xml --ranks 3"), "/baseline/makespan_s");
  }
};

TEST_F(PlatformFeature, AFatPipeLimitsEachMessageAndNotTheirSum) {
  write_platform(
      R"(core="6" loopback_bw="5GBps" loopback_lat="0" bb_bw="1MBps" bb_lat="0" bb_sharing_policy="FATPIPE")");
  EXPECT_LT(validate("--ranks 24 --balancer none --messages broadcast")["makespan_error"], 0.01);
}

TEST_F(PlatformFeature, ABalancersMessagesShareABackbone) {
  write_platform(R"(bb_bw="10MBps" bb_lat="0")");
  EXPECT_LT(validate("--ranks 8 --trigger once")["balancing_error"], 0.02);
}

TEST_F(PlatformFeature, ABalancersBlockingSendsPayTheirOverhead) {
  write_platform("", R"(<prop id="smpi/os" value="0:2ms:0"/>)");
  const Json result = validate("--ranks 7 --trigger once --balancer rcb");
  EXPECT_GT(number(result, "/emulated/balanced/balancing_s"), 0.02);
  EXPECT_LT(result["balancing_error"], 0.03);
}

TEST_F(PlatformFeature, OverheadsCountAlikeOnHostsAndInTheConfigWithOrWithoutUnits) {
  import_row_of_cells({{1e6, 1e6, 1e6}}, 100);
  write_platform("");
  const double free_s = predicted_s();
  write_platform("", "",
                 R"(<prop id="smpi/or" value="0:0.002:0"/><prop id="smpi/ois" value="0:3e-3:1e-9"/>)");
  const double in_config_s = predicted_s();
  EXPECT_GT(in_config_s, free_s + 0.01);
  write_platform("", R"(<prop id="smpi/or" value="0:2ms"/>)",
                 R"(<prop id="smpi/or" value="0:1s:0"/><prop id="smpi/ois" value="0:3000us:1ns"/>)");
  EXPECT_NEAR(predicted_s(), in_config_s, 1e-12);
  write_platform("", R"(<prop id="smpi/or" value="0:2 parsecs"/>)");
  EXPECT_THAT(refusal("predict load.trace --platform p.xml --ranks 3"), HasSubstr("p.xml:3: smpi/or"));
}

TEST_F(PlatformFeature, ASettingThatSmpiWouldNotReadIsNamed) {
  import_row_of_cells({{1e6, 1e6, 1e6}});
  write_platform("", R"(<prop id="smpi/bw-factor" value="0:0.5"/>)");
  EXPECT_THAT(ballast("predict load.trace --platform p.xml --ranks 3")["notes"].dump(),
              HasSubstr("smpi/bw-factor on a <cluster>"));
}

TEST_F(PlatformFeature, TheFactorsNewNamesMeanWhatTheOldOnesDo) {
  import_row_of_cells({{1e3, 1e3, 1e3}}, 1e5);
  write_platform("", "",
                 R"(<prop id="smpi/bw-factor" value="0:0.1"/><prop id="smpi/lat-factor" value="0:30"/>)");
  const double old_s = predicted_s();
  write_platform(
      "", "",
      R"(<prop id="network/bandwidth-factor" value="0.1"/><prop id="network/latency-factor" value="0:30"/>)");
  EXPECT_EQ(predicted_s(), old_s);
  write_platform("");
  EXPECT_LT(predicted_s(), old_s / 3);
}

TEST_F(PlatformFeature, SharesAndTheIdealGoByAProfilesSpeed) {
  import_row_of_cells(std::vector(3, std::vector(10, 1e9)));
  write("quarter.txt", "0 0.25\n");
  write("p.xml", R"(<platform version="4.1"><zone id="z" routing="Full">
<host id="a" speed="1Gf"/><host id="b" speed="1Gf" speed_file="quarter.txt"/><link id="l" bandwidth="1TBps" latency="1ns"/>
<route src="a" dst="b"><link_ctn id="l"/></route></zone></platform>)");
  const Json result =
      ballast("predict load.trace --platform p.xml --ranks 2 --balancer greedy --trigger once");
  EXPECT_NEAR(result["ideal_makespan_s"], 3 * 8, 1e-9);
  EXPECT_NEAR(number(result, "/balanced/makespan_s"), 20 + 2 * 8, 0.05);
}

}  // namespace
}  // namespace ballast
