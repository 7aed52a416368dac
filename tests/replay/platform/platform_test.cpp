#include <fmt/core.h>

#include "replay/platform/scaled_platform.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

namespace fs = std::filesystem;

class Platforms : public Sandbox {
 protected:
  Platforms() { import_row_of_cells(std::vector(3, std::vector{4e6, 4e6, 1e6, 1e6, 1e6, 1e6}), 1000, 1000); }

  static std::string predict(const std::string& platform, int ranks) {
    return fmt::format("predict load.trace --platform '{}' --ranks {}", platform, ranks);
  }

  void write_zone(const std::string& body, const std::string& version = "4.1") {
    write("p.xml",
          fmt::format(
              "<platform version=\"{}\">\n<zone id=\"z\" routing=\"Floyd\">\n{}\n</zone>\n</platform>\n",
              version, body));
  }

  static std::vector<std::string> host_names(const Json& result) {
    std::vector<std::string> names;
    for (const Json& host : result["hosts"]) names.push_back(host["name"]);
    return names;
  }
};

std::string star(std::initializer_list<const char*> hosts) {
  std::string xml = R"(<router id="hub"/><link id="l" bandwidth="1GBps" latency="1us"/>)";
  for (const char* host : hosts)
    xml += fmt::format(R"(<route src="{}" dst="hub"><link_ctn id="l"/></route>)", host);
  return xml;
}

TEST_F(Platforms, EveryReadyPlatformHasTheCoresThatItsFileStates) {
  for (const auto& [name, cores] : std::map<std::string, int>{{"laptop", 8},
                                                              {"ethernet", 128},
                                                              {"marenostrum3", 5184},
                                                              {"parapluie", 960},
                                                              {"mixed", 128},
                                                              {"modern", 12'288}}) {
    EXPECT_EQ(ballast(predict(name, 8))["notes"].dump().find("DTD"), std::string::npos);
    EXPECT_THAT(
        refusal(predict(name, cores + 1)),
        HasSubstr(fmt::format("{} ranks are asked for, but the platform has {} cores", cores + 1, cores)));
  }
}

TEST_F(Platforms, RanksFillHostsInTheFilesOrderNotTheAlphabets) {
  write_cluster("p.xml", {.hosts = 12, .cores = 2});
  EXPECT_THAT(host_names(ballast(predict("p.xml", 5))), ElementsAre("n0", "n1", "n2"));
  EXPECT_EQ(ballast(predict("p.xml", 5) + " --ranks-per-host 1")["hosts"].size(), 5);
  EXPECT_THAT(refusal(predict("p.xml", 13) + " --ranks-per-host 1"), HasSubstr("at most 1 rank on each"));
  EXPECT_THAT(refusal(predict("p.xml", 6) + " --ranks-per-host 3"),
              HasSubstr("3 ranks on each host are asked for, but 'n0' has 2 cores"));
  EXPECT_EQ(ballast(predict("p.xml", 36) + " --oversubscribe")["hosts"][11]["ranks"], 3);
}

TEST_F(Platforms, HostsThatCannotComputeGetNoRank) {
  write("off.profile", "0 0\n");
  write_zone(R"(<host id="island" speed="1Gf"/><host id="zero" speed="0f"/><host id="a" speed="1Gf"/>
                <host id="off" speed="1Gf" state_file="off.profile"/><host id="b" speed="1Gf"/>)" +
             star({"zero", "a", "off", "b"}));
  const Json result = ballast(predict("p.xml", 2));
  EXPECT_THAT(host_names(result), ElementsAre("a", "b"));
  EXPECT_THAT(result["notes"].dump(), HasSubstr("island (no route); zero (speed 0); off (switched off)"));
  EXPECT_THAT(refusal(predict("p.xml", 3)), HasSubstr("3 ranks are asked for, but the platform has 2 cores"));
}

TEST_F(Platforms, ASpeedProfileIsFollowedAndAFailureIsNamed) {
  import_row_of_cells({{3e9}});
  write("half.profile", "0 1\n1 0.5\nLOOPAFTER 1\n");
  write_zone(R"(<host id="a" speed="1Gf" speed_file="half.profile"/>)");
  EXPECT_NEAR(number(ballast(predict("p.xml", 1)), "/baseline/makespan_s"), 4, 1e-6);
  write("fails.profile", "2 0\n");
  write_zone(R"(<host id="a" speed="1Gf" state_file="fails.profile"/>)");
  EXPECT_THAT(refusal(predict("p.xml", 1)), HasSubstr("host 'a' stops after 2 s"));
}

TEST_F(Platforms, AnOldFileIsUpgradedInMemoryAndMeansTheSame) {
  const std::string routes = star({"a", "b"});
  write(
      "new.xml",
      R"(<platform version="4.1"><config><prop id="smpi/lat-factor" value="0:50"/></config><zone id="z" routing="Floyd">
        <host id="a" speed="1Gf"/><host id="b" speed="1Gf"/>)" +
          routes + "</zone></platform>");
  const std::string old =
      R"(<platform version="3"><config><prop id="smpi/lat_factor" value="0:50"/><prop id="smpi/gone" value="1"/></config>
        <AS id="z" routing="Floyd"><host id="c" power="1e9" state="OFF"/><host id="a" power="2e9" availability="0.5"/><host id="b" power="1e9"/>)" +
      routes + "</AS></platform>";
  write("old.xml", old);
  const Json result = ballast(predict("old.xml", 2));
  EXPECT_EQ(result["balanced"], ballast(predict("new.xml", 2))["balanced"]);
  EXPECT_THAT(
      result["notes"].dump(),
      AllOf(HasSubstr("version 3"), HasSubstr("smpi/lat_factor as smpi/lat-factor"), HasSubstr("smpi/gone")));
  EXPECT_EQ(read("old.xml"), old);
}

TEST_F(Platforms, AFaultIsNamedAtTheUsersLine) {
  const auto refuse = [&](const std::string& body) {
    write_zone(body);
    return refusal(predict("p.xml", 1));
  };
  const std::string cluster =
      R"(<cluster id="c" prefix="n" suffix="" speed="1Gf" bw="1GBps" lat="1us" radical=)";
  EXPECT_THAT(refuse("<!-- two\nlines -->\n<host id=\"a\" speed=\"1 furlong\"/>"),
              HasSubstr("p.xml:5: SimGrid cannot use"));
  EXPECT_THAT(refuse("\n<host id=\"a\" speed=\"1Gf\">"), HasSubstr("p.xml:5: this is not valid XML"));
  EXPECT_THAT(refuse(cluster + "\"0-999999999\"/>"),
              HasSubstr("p.xml:3: this brings the platform to 1000000000 hosts"));
  EXPECT_THAT(refuse(cluster + "\"0\xE2\x80\x93"
                               "9\"/>"),
              HasSubstr("Unicode minus or dash"));
  EXPECT_THAT(refuse(R"(<host id="a" speed="1Gf"/><host id="a" speed="1Gf"/>)"), HasSubstr("'a'"));
  EXPECT_THAT(refuse(R"(<host id="a" speed="1Gf" speed_file="gone"/>)"),
              HasSubstr("p.xml:3: the profile 'gone' does not exist"));
  EXPECT_THAT(refuse(""), HasSubstr("has 0 cores"));
  std::string deep;
  for (int i = 0; i < 200; ++i) deep = R"(<zone id="z" routing="Full">)" + deep.append("</zone>");
  EXPECT_THAT(refuse(deep), HasSubstr("nest deeper than the limit"));
  EXPECT_THAT(refusal(predict("etherent", 1)), HasSubstr("did you mean 'ethernet'"));
}

TEST_F(Platforms, EachOfSimGridsOwnFilesGivesAPredictionOrACause) {
  SKIP_WITHOUT_PUBLIC_DATA();
  int files = 0;
  int predictions = 0;
  for (const auto& entry : fs::recursive_directory_iterator(public_data / "simgrid-platforms")) {
    if (entry.path().extension() != ".xml") continue;
    SCOPED_TRACE(entry.path());
    ++files;
    const Ended ended = shell("timeout 60 ballast " + predict(entry.path(), 2) + " --json");
    if (ended.status == 0) {
      ++predictions;
      EXPECT_THAT(entry.path().filename().string(), Not(HasSubstr("bogus")));
      EXPECT_GT(number(Json::parse(ended.out), "/balanced/makespan_s"), 0);
    } else {
      EXPECT_THAT(refusal(predict(entry.path(), 2)),
                  AllOf(HasSubstr(entry.path().filename().string()), Not(HasSubstr("crashes"))));
    }
  }
  EXPECT_GE(files, 71);
  // These are wrong on purpose, have failures or Wi-Fi, or lack two joined hosts.
  EXPECT_EQ(files - predictions, 15);
}

TEST_F(Platforms, UsersFilesAllGiveAPredictionButTheOneWithAUnicodeMinus) {
  SKIP_WITHOUT_PUBLIC_DATA();
  for (const auto& entry : fs::directory_iterator(public_data / "platforms")) {
    SCOPED_TRACE(entry.path());
    if (entry.path().filename() == "courseware-unicode-minus.xml") {
      EXPECT_THAT(refusal(predict(entry.path(), 4)), AllOf(HasSubstr(".xml:5:"), HasSubstr("U+2212")));
    } else {
      EXPECT_GT(number(ballast(predict(entry.path(), 4)), "/balanced/makespan_s"), 0);
    }
  }
  // The hosts are as the files' own description counts them.
  for (const auto& [name, hosts] : std::map<std::string, int>{{"calibration-sirocco", 100},
                                                              {"calibration-taurus", 16},
                                                              {"starpu-cluster", 9},
                                                              {"batsim-graphene", 144},
                                                              {"batsim-cabinets", 513},
                                                              {"wrench-dragonfly", 120},
                                                              {"courseware-1600", 1600},
                                                              {"pysimgrid-4-hosts", 4}}) {
    EXPECT_THAT(refusal(predict(public_data / "platforms" / (name + ".xml"), 60'000)),
                HasSubstr(fmt::format("on {} hosts", hosts)));
  }
}

TEST_F(Platforms, HostsAreTakenInTheFilesOrderAndNotByName) {
  import_row_of_cells({{1e9}});
  for (const char* topology : {"", R"(topology="FAT_TREE" topo_parameters="2;2,2;1,2;1,1")"}) {
    write(
        "p.xml",
        std::string(R"(<platform version="4.1"><cluster id="c" prefix="n" suffix="" radical="8-11" speed="1Gf"
        bw="1GBps" lat="1us" )") +
            topology + "/></platform>");
    const Json hosts = ballast("predict load.trace --platform p.xml --ranks 3 --balancer none")["hosts"];
    EXPECT_EQ(hosts[0]["name"], "n8") << topology;
    EXPECT_EQ(hosts[2]["name"], "n10") << topology;
  }
}

using ScaledPlatform = Sandbox;

TEST_F(ScaledPlatform, KeepsItsProfilesAndTheHostsThatAreOff) {
  write("speed.txt", "0 0.5\n");
  const PlatformFile given =
      read_platform(write("p.xml", R"(<platform version="4.1"><zone id="z" routing="Full">
      <host id="a" speed="1Gf" speed_file="speed.txt"/><host id="b" speed="1Gf" state="OFF"/></zone></platform>)"));
  const PlatformFile scaled = platform_from_xml("scaled", scaled_platform_xml(given, {2, 1}, "twice"));
  EXPECT_EQ(scaled.profile_checksums, given.profile_checksums);
  EXPECT_THAT(scaled.switched_off, ElementsAre("b"));
}

}  // namespace
}  // namespace ballast
