#include <fmt/core.h>

#include "emulation/model/random.hpp"
#include "replay/timing/network/exchange_plan.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

TEST(ExchangePlan, FoldingKeepsWhatEachHostSendsAndNearlyWhatEachReceives) {
  constexpr Rank ranks = 96;
  Allocation allocation;
  for (std::size_t host = 0; host < ranks / 2; ++host)
    allocation.hosts.push_back({.ranks = 2, .cluster = host / 30});
  Random random(1, 0, 0, 0);
  std::vector<Message> messages;
  for (Rank from = 0; from < ranks; ++from) {
    for (Rank to = 0; to < ranks; ++to) {
      if (from != to) messages.push_back({from, to, random.between(1000, 2000) * (1 + to % 3)});
    }
  }
  const auto bytes_by_host = [&](NetworkDetail detail, std::size_t& flows) {
    const NetworkSettings network;
    const ExchangePlan plan = ExchangePlanner(allocation, network, detail, [](auto from, auto to) {
                                return Route{1e-4, 1e8, 1, from != to};
                              }).plan(messages);
    std::array<std::vector<double>, 2> sent_and_received{std::vector<double>(ranks / 2),
                                                         std::vector<double>(ranks / 2)};
    for (const ExchangePlan::Bundle& bundle : plan.bundles) {
      for (std::size_t i = bundle.first_flow; i < bundle.end_flow; ++i) {
        sent_and_received[0][messages[bundle.first_message].from / 2] += plan.flows[i].wire_bytes;
        sent_and_received[1][plan.flows[i].to_host] += plan.flows[i].wire_bytes;
      }
    }
    flows = plan.flows.size();
    return sent_and_received;
  };
  std::size_t exact_flows = 0;
  std::size_t folded_flows = 0;
  const auto exact = bytes_by_host(NetworkDetail::exact, exact_flows);
  const auto folded = bytes_by_host(NetworkDetail::folded, folded_flows);
  EXPECT_EQ(exact_flows, ranks * (ranks - 2));
  EXPECT_LT(folded_flows, 10 * ranks);
  for (std::size_t host = 0; host < ranks / 2; ++host) {
    EXPECT_NEAR(folded[0][host], exact[0][host], 1e-9 * exact[0][host]);
    EXPECT_NEAR(folded[1][host], exact[1][host], 0.03 * exact[1][host]);
  }
}

/// Stock smpirun, replaying a trace that is written here, is the judge.
class AgainstSmpirun : public Sandbox {
 protected:
  /// Each rank's 32 bytes go up a binomial tree, and all of them come down again.
  static void exchange_loads(int rank, int ranks, const std::function<void(const std::string&)>& act) {
    const auto branch = [&](int first) { return std::min(first & -first, ranks - first); };
    const auto with_children = [&](const char* verb, bool whole) {
      for (int step = 1; rank + step < ranks && (rank == 0 || step < (rank & -rank)); step *= 2) {
        act(fmt::format("{} {} 1 {} 6", verb, rank + step, 16 + 32 * (whole ? ranks : branch(rank + step))));
      }
      act("waitall");
    };
    with_children("irecv", false);
    if (rank > 0) {
      act(fmt::format("send {} 1 {} 6", rank & (rank - 1), 16 + 32 * branch(rank)));
      act(fmt::format("recv {} 1 {} 6", rank & (rank - 1), 16 + 32 * ranks));
    }
    with_children("isend", true);
  }

  /// Every rank computes, sends `bytes` to all the others, and joins the load exchange.
  double smpirun_s(const Cluster& cluster, const std::vector<double>& flops, int bytes) {
    const int ranks = static_cast<int>(flops.size());
    std::string list;
    std::string hosts;
    for (int rank = 0; rank < ranks; ++rank) {
      std::string actions;
      const auto act = [&](const std::string& action) { actions += fmt::format("{} {}\n", rank, action); };
      const auto with_others = [&](const char* verb) {
        for (int other = 0; other < ranks; ++other) {
          if (other != rank) act(fmt::format("{} {} 0 {} 6", verb, other, bytes + 16));
        }
      };
      act("init");
      with_others("irecv");
      act(fmt::format("compute {}", flops[rank]));
      with_others("isend");
      act("waitall");
      exchange_loads(rank, ranks, act);
      act("finalize");
      list += write(fmt::format("rank{}.txt", rank), actions).string() + "\n";
      hosts += fmt::format("n{}\n", rank / cluster.cores);
    }
    write("traces.txt", list);
    write("hosts", hosts);
    const Ended ended =
        shell(fmt::format("smpirun -np {} -platform p.xml -hostfile hosts -replay traces.txt", ranks));
    const std::size_t at = ended.err.find("Simulation time ");
    if (at == std::string::npos) throw std::runtime_error(ended.err);
    return std::stod(ended.err.substr(at + 16));
  }

  void expect_agreement(const Cluster& cluster, int bytes, double tolerance) {
    Random random(bytes, 0, 0, 0);
    std::vector<double> flops(cluster.hosts * cluster.cores);
    std::ranges::generate(flops, [&] { return random.between(0, 50.0 * bytes); });
    write_cluster("p.xml", cluster);
    import_row_of_cells({flops}, bytes);
    const double ours_s =
        number(ballast(fmt::format("predict load.trace --platform p.xml --ranks {} --messages broadcast",
                                   flops.size())),
               "/baseline/makespan_s");
    const double theirs_s = smpirun_s(cluster, flops, bytes);
    EXPECT_NEAR(ours_s, theirs_s, tolerance * theirs_s) << bytes << " bytes";
  }
};

TEST_F(AgainstSmpirun, EachOfSmpisSizeClassesTakesItsTime) {
  for (const int bytes : {500, 1000, 2000, 4000, 7000, 12'000, 30'000, 100'000}) {
    expect_agreement({.hosts = 2, .cores = 16, .link_bytes_per_s = 1e7, .link_latency_s = 1e-5}, bytes, 0.01);
  }
}

TEST_F(AgainstSmpirun, AllToAllTrafficTakesItsTimeUnderEitherSolver) {
  expect_agreement({.hosts = 66, .link_bytes_per_s = 125e6, .link_latency_s = 5e-6}, 50'000, 0.02);
  expect_agreement({.hosts = 16, .cores = 3, .link_bytes_per_s = 125e6, .link_latency_s = 5e-6}, 20'000,
                   0.02);
}

using ConfiguredOverheads = Sandbox;

TEST_F(ConfiguredOverheads, APlatformsCostsOfSendingAndReceivingAreChargedAsSmpiDoes) {
  const std::string flags =
      "validate tumour --agents 1500 --steps 3 --platform p.xml --ranks 8 --balancer none";
  Cluster cluster{.hosts = 8, .speed_flops_per_s = 1e11, .link_bytes_per_s = 1e9, .link_latency_s = 1e-5};
  write_cluster("p.xml", cluster);
  const double free_s = number(ballast(flags), "/emulated/baseline/makespan_s");
  cluster.config =
      R"(<prop id="smpi/ois" value="0:1e-4:1e-9;1420:2e-4:0"/><prop id="smpi/or" value="0:3e-4:0"/>)";
  write_cluster("p.xml", cluster);
  const Json result = ballast(flags);
  EXPECT_GT(number(result, "/emulated/baseline/makespan_s"), 5 * free_s);
  EXPECT_LT(result["makespan_error"], 0.02);
}

}  // namespace
}  // namespace ballast
