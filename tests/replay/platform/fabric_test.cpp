#include <fmt/format.h>

#include "replay/platform/fabric/fabric_fit.hpp"
#include "replay/platform/fabric/named_fabrics.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

const std::filesystem::path clusters = public_data / "clusters";

class Fabrics : public Sandbox {
 protected:
  /// Of one message each way between two hosts, under an engine that adds nothing.
  double message_s(const std::string& platform, double bytes) {
    import_row_of_cells({{0, 0}}, bytes);
    return number(
        ballast("predict load.trace --engine grid --balancer none --ranks 2 --ranks-per-host 1 --platform " +
                platform),
        "/baseline/makespan_s");
  }

  Json fit(const std::string& files, int cores) {
    return ballast(fmt::format("calibrate --from {} --nodes 4 --cores-per-node {} -o p.xml", files, cores));
  }

  const std::string latencies_ =
      "# OSU MPI Latency Test v7.4\n# Datatype: MPI_CHAR.\n# Size  Avg Latency(us)\n1  2.5\n1024  3.5\n65536 "
      " 20.5\n1048576  202.5\n";
};

TEST_F(Fabrics, UnderStockSmpiAPingPongGivesThePublicFiguresBack) {
  SKIP_WITHOUT_PUBLIC_DATA();
  ASSERT_EQ(shell(fmt::format("smpicc '{}' -o ping",
                              (source_folder / "tests/replay/platform/ping_pong.c").string()))
                .status,
            0);
  for (const char* folder :
       {"osu-stackhpc/csd3/cclake-ib-gcc9-ompi3-ucx", "osu-stackhpc/alaska/ib-gcc9-impi-verbs"}) {
    fit("'" + (clusters / folder).string() + "'", 32);
    const Curve ours = read_benchmarks(write(
        "ours",
        shell("smpirun -np 2 -platform p.xml --cfg=smpi/simulate-computation:no --cfg=smpi/wtime:0 ./ping")
            .out))[0]
                           .seconds;
    const Curve real = read_benchmarks(clusters / folder / "osu_latency.out")[0].seconds;
    ASSERT_EQ(ours.size(), 23);
    for (const auto& [bytes, seconds] : ours)
      EXPECT_NEAR(seconds / seconds_at(real, bytes), 1, 0.04) << folder << " " << bytes;
  }
}

TEST_F(Fabrics, ManyMessagesAtOnceGetMoreThanOneAlone) {
  SKIP_WITHOUT_PUBLIC_DATA();
  EXPECT_NEAR(number(fit("'" + (clusters / "osu-cloud/aws").string() + "'", 96),
                     "/between_hosts/bandwidth_bytes_per_s"),
              12e9, 0.2e9);
  write("efa.yaml", "{cores: 96, network: EFA}");
  for (const char* platform : {"p.xml", "efa.yaml"}) {
    EXPECT_NEAR(message_s(platform, 65536), 25.7e-6, 1e-6);
    EXPECT_NEAR(message_s(platform, 4194304), 939.6e-6, 20e-6);
  }
}

TEST_F(Fabrics, APingPongThatStaysInANodeIsNotTakenForTheNetwork) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const std::string uk = "'" + (clusters / "imb-uk").string() + "'/";
  EXPECT_THAT(
      refusal("calibrate --nodes 4 --cores-per-node 36 -o p.xml --from " + uk + "Cirrus*/IMB_PingPong*"),
      HasSubstr("stayed within a node"));
  EXPECT_NEAR(number(fit(uk + "ARCHER2*/IMB_PingPong*", 128), "/between_hosts/latency_s"), 2.61e-6, 0.01e-6);
  const Json cirrus = fit(uk + "Cirrus*/IMB_*", 36);
  EXPECT_NEAR(number(cirrus, "/between_hosts/bandwidth_bytes_per_s"), 6e9, 0.3e9);
  EXPECT_THAT(cirrus["notes"][0], HasSubstr("latency is assumed"));
  import_row_of_cells({{1, 1}});
  EXPECT_THAT(ballast("predict load.trace --platform p.xml --ranks 2")["notes"].dump(),
              HasSubstr("latency is assumed"));
}

TEST_F(Fabrics, ABenchmarkIsReadHoweverItWasSaved) {
  const Curve clean = read_benchmarks(write("clean", latencies_))[0].seconds;
  ASSERT_EQ(clean.size(), 4);
  for (const char* edit : {"s/$/\\r/", "s/^/0: /", "s/^/[1,0]<stdout>:/", "s/  /;/; s/[.]5/,5/", "s/  /,/",
                           "s/.*/\\U&/", "1i Job 17 began"}) {
    shell(fmt::format("sed '{}' clean > saved", edit));
    EXPECT_EQ(read_benchmarks(path("saved"))[0].seconds, clean) << edit;
  }
  write("p.xml", "old");
  EXPECT_THAT(refusal("calibrate --from clean -o p.xml"), HasSubstr("--cores-per-node"));
  EXPECT_THAT(refusal("calibrate --from p.xml --nodes 2 --cores-per-node 2 -o q.xml"), HasSubstr("no table"));
  EXPECT_EQ(read("p.xml"), "old");
}

TEST_F(Fabrics, BetweenAndBeyondItsSizesAMessageFollowsTheCurve) {
  write("latencies", latencies_);
  fit("latencies", 4);
  EXPECT_NEAR(message_s("p.xml", (65536 + 1048576) / 2.0), (20.5e-6 + 202.5e-6) / 2, 4e-6);
  EXPECT_NEAR(message_s("p.xml", 16 * 1048576), 16 * 200e-6, 1e-4);
}

TEST_F(Fabrics, ALatencyInYamlIsWhatABenchmarkWouldShow) {
  for (const char* network : {"100 Gbit/s", "ethernet", "HDR InfiniBand"}) {
    write("c.yaml", fmt::format("{{cores: 4, network: {}, latency: 16 us}}", network));
    EXPECT_NEAR(message_s("c.yaml", 8), 16e-6, 0.3e-6) << network;
  }
  write("c.yaml", "{cores: 4, network: 25 Gbit/s}");
  EXPECT_NEAR(message_s("c.yaml", 8), 1.4e-6, 0.1e-6);
}

TEST_F(Fabrics, ANetworkIsKnownByTheNamesThatQuotesUse) {
  for (const auto& [name, reading] : {std::pair{"HDR InfiniBand", "HDR as"},
                                      {"InfiniBand HDR-100", "HDR100"},
                                      {"Mellanox HDR 100", "HDR100"},
                                      {"HDR 100 Gb/s", "HDR100"},
                                      {"IB EDR (100 Gb/s)", "EDR as measured on AlaSKA,"},
                                      {"56 Gbit/s InfiniBand", "FDR"},
                                      {"Intel Omni Path", "Omni-Path"},
                                      {"25GbE RoCEv2", "RoCE"},
                                      {"100 GbE TCP", "TCP at 100"},
                                      {"10 Gigabit Ethernet", "TCP at 10 "},
                                      {"NDR", "scaled to 400"}}) {
    write("c.yaml", fmt::format("{{cores: 1, nodes: 1, network: {}}}", name));
    import_row_of_cells({{1}});
    EXPECT_THAT(ballast("predict load.trace --platform c.yaml --ranks 1 --balancer none")["notes"].dump(),
                HasSubstr(reading))
        << name;
  }
}

TEST_F(Fabrics, TheNamedNetworksAreWhatTheirScriptFits) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const std::string folder = "'" + (clusters / "osu-stackhpc/csd3").string() + "'/*/";
  const Json fitted = fit(folder + "osu_{latency,bw,mbw}*", 56)["between_hosts"];
  const Fabric named = named_fabric({"network", "hdr100"}).fabric;
  EXPECT_NEAR(named.bytes_per_s / number(fitted, "/bandwidth_bytes_per_s"), 1, 1e-3);
  EXPECT_NEAR(seconds_at(named.one_way_s, 65536), 11.29e-6, 0.01e-6);
}

using SpeedScale = Sandbox;

TEST_F(SpeedScale, AClockBecomesASpeedLikeThoseOfTheReadyPlatformsAndAPeakIsNamed) {
  import_row_of_cells({{1e9}});
  const auto predict = [&](const std::string& platform) {
    return ballast("predict load.trace --ranks 1 --platform " + platform);
  };
  write("clock.yaml", "{cores: 4, clock: 2400 MHz, network: hdr}");
  EXPECT_NEAR(number(predict("clock.yaml"), "/baseline/makespan_s") /
                  number(predict("modern"), "/baseline/makespan_s"),
              1, 1e-6);
  EXPECT_THAT(predict("modern")["notes"].dump(), Not(HasSubstr("peak")));
  write("peak.yaml", "{cores: 4, speed: 38.4 Gflop/s, network: hdr}");
  const Json peak = predict("peak.yaml");
  EXPECT_THAT(peak["notes"].dump(), HasSubstr("looks like a peak"));
  EXPECT_GT(number(peak, "/uncertainty/makespan_high_s"), number(predict("modern"), "/baseline/makespan_s"));
}

}  // namespace
}  // namespace ballast
