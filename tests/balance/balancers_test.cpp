#include <numeric>
#include <random>
#include <set>

#include "balance/balancer.hpp"
#include "balance/relabel.hpp"
#include "support/text.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

using testing::Each;

/// Cells with their work and first ranks. They have no traffic until they get zones or links.
struct Problem {
  Problem(std::vector<CellId> cells, std::vector<double> flops, Placement first) : start(std::move(first)) {
    graph = whole_hypergraph(std::move(cells), {});
    graph.work_flops = std::move(flops);
    graph.state_bytes.assign(graph.size(), 1000);
    graph.edge_bytes.assign(graph.size(), 100);
  }

  static Problem row(const std::vector<double>& flops, const Placement& first) {
    std::vector<CellId> cells;
    for (int x = 1; cells.size() < flops.size(); ++x) cells.push_back({x, 1, 0});
    return {cells, flops, first};
  }

  /// Equal cells, of which rank 0 starts with the left three quarters.
  static Problem rectangle(int width, int height) {
    std::vector<CellId> cells;
    Placement first;
    for (int x = 1; x <= width; ++x) {
      for (int y = 1; y <= height; ++y) cells.push_back({x, y, 0});
      first.resize(cells.size(), 4 * x <= 3 * width ? 0 : 1);
    }
    return Problem(cells, std::vector(cells.size(), 1e9), first).with_zones();
  }

  Problem with_zones() {
    graph.edges = find_zones({}, 1, graph.cells);
    return *this;
  }

  [[nodiscard]] Placement place(std::string_view balancer, const BalancerOptions& options) const {
    return make_balancer(balancer, options)->place(graph, start, 1);
  }

  [[nodiscard]] std::vector<double> flops_by_rank(const Placement& placement) const {
    std::vector<double> flops(std::ranges::max(placement) + 1);
    for (std::size_t cell = 0; cell < placement.size(); ++cell)
      flops[placement[cell]] += graph.work_flops[cell];
    return flops;
  }

  [[nodiscard]] int moved(const Placement& placement) const {
    return std::inner_product(start.begin(), start.end(), placement.begin(), 0, std::plus{},
                              std::not_equal_to{});
  }

  [[nodiscard]] int border_cells(const Placement& placement) const {
    return static_cast<int>(std::ranges::count_if(graph.ids, [&](auto cell) {
      return std::ranges::any_of(graph.edges[cell],
                                 [&](auto other) { return placement[other] != placement[cell]; });
    }));
  }

  Hypergraph graph;
  Placement start;
};

using EveryBalancer = testing::TestWithParam<std::string>;

TEST_P(EveryBalancer, SharesFollowTheSpeeds) {
  const Problem square = Problem::rectangle(24, 24);
  for (const std::vector<double>& speeds : {std::vector{1e9, 1e9}, {1e9, 3e9}, {2e9, 1e9, 1e9}}) {
    const Placement placement = square.place(GetParam(), {speeds, 0.03});
    const double even_s = 576e9 / std::accumulate(speeds.begin(), speeds.end(), 0.0);
    const std::vector<double> flops = square.flops_by_rank(placement);
    for (std::size_t rank = 0; rank < flops.size(); ++rank)
      EXPECT_LE(flops[rank] / speeds[rank], 1.04 * even_s);
    EXPECT_EQ(placement, square.place(GetParam(), {speeds, 0.03}));
  }
}

TEST_P(EveryBalancer, OddProblemsGetAValidPlacement) {
  for (Problem problem : {Problem::row({}, {}), Problem::row({5}, {3}), Problem::row({0, 0, 0}, {0, 0, 1}),
                          Problem::row({1e18, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1}, Placement(11, 2))}) {
    const Placement placement = problem.with_zones().place(GetParam(), {{1e9, 1e9, 2e9, 1e9}});
    EXPECT_EQ(placement.size(), problem.start.size());
    EXPECT_THAT(placement, Each(testing::Lt(4)));
  }
}

INSTANTIATE_TEST_SUITE_P(Balancers, EveryBalancer, testing::ValuesIn(names_in(balancer_kinds().subspan(1))),
                         [](const auto& given) { return canonical_name(given.param); });

TEST(Balancers, ThoseThatSeeSpaceOrTrafficCutAShortBorder) {
  const Problem square = Problem::rectangle(24, 24);
  for (const std::string_view name : {"phg", "phg-partition", "phg-refine", "rcb", "rib", "hsfc", "graph",
                                      "refine-comm", "k-medoids", "diffusion"}) {
    const Placement placement = square.place(name, {{1e9, 1e9}, 0.03});
    // A straight cut has 48 border cells; a scattered one has nearly all 576.
    EXPECT_LE(square.border_cells(placement), 96) << name;
    // A quarter must move. From scratch, a cut across the old one moves half.
    const bool refines = name == "phg" || name.find("refine") != std::string::npos || name == "diffusion";
    EXPECT_LE(square.moved(placement), (refines ? 0.3 : 0.53) * 576) << name;
  }
}

TEST(Balancers, BisectionCutsAStripAcrossItsLength) {
  const Problem strip = Problem::rectangle(32, 4);
  Placement halves(64, 0);
  halves.resize(128, 1);
  for (const char* name : {"rcb", "rib", "graph"})
    EXPECT_EQ(strip.place(name, {{1e9, 1e9}, 0.001}), halves) << name;
}

TEST(Balancers, LammpsCutsWhereTheThinnerSideIsWidestAndZoltanAcrossTheLongest) {
  // A tall block of 4 by 12, and a weightless cell far to its right.
  std::vector<CellId> cells = Problem::rectangle(4, 12).graph.cells;
  cells.push_back({100, 1, 0});
  std::vector flops(48, 1e9);
  flops.push_back(0);
  const Problem block(cells, flops, Placement(49));
  const Placement zoltan = block.place("rcb", {{1e9, 1e9}});
  const Placement lammps = block.place("rcb", {.speeds_flops_per_s = {1e9, 1e9}, .bisects_as_lammps = true});
  for (std::size_t cell = 0; cell < 48; ++cell) {
    EXPECT_EQ(zoltan[cell] == zoltan[0], cells[cell][0] <= 2);
    EXPECT_EQ(lammps[cell], cells[cell][1] > 6);
  }

  const Problem square = Problem::rectangle(24, 24);
  EXPECT_THAT(square.flops_by_rank(
                  square.place("rcb", {.speeds_flops_per_s = {2e9, 1e9, 3e9}, .bisects_as_lammps = true})),
              testing::ElementsAre(192e9, 96e9, 288e9));
  EXPECT_THAT(Problem::row({0, 0}, {3, 3})
                  .place("rcb", {.speeds_flops_per_s = {1, 1, 1, 1}, .bisects_as_lammps = true}),
              testing::ElementsAre(0, 2));
}

TEST(Balancers, InertiaFindsASlantingAxisWhichTheCoordinatesMiss) {
  // A band along the diagonal. Its shortest cut is x + y = 33.
  std::vector<CellId> cells;
  for (int x = 1; x <= 32; ++x) {
    for (int y = std::max(1, x - 5); y <= std::min(32, x + 5); ++y) cells.push_back({x, y, 0});
  }
  const Problem band(cells, std::vector(cells.size(), 1e9), Placement(cells.size()));
  const auto strays = [&](const char* name) {
    const Placement placement = band.place(name, {{1e9, 1e9}});
    return std::ranges::count_if(band.graph.ids, [&](auto cell) {
      const int along = cells[cell][0] + cells[cell][1];
      return along != 33 && (placement[cell] == placement[0]) != (along < 33);
    });
  };
  EXPECT_EQ(strays("rib"), 0);
  EXPECT_GT(strays("rcb"), 10);
}

TEST(Balancers, AHilbertCurveVisitsOneQuarterOfASquareAfterAnother) {
  const Problem square = Problem::rectangle(16, 16);
  const Placement placement = square.place("hsfc", {std::vector(4, 1e9)});
  std::set<std::tuple<bool, bool, Rank>> quarters;
  for (const auto cell : square.graph.ids)
    quarters.emplace(square.graph.cells[cell][0] > 8, square.graph.cells[cell][1] > 8, placement[cell]);
  EXPECT_EQ(quarters.size(), 4);
  EXPECT_THAT(square.flops_by_rank(placement), Each(64e9));
}

TEST(Balancers, GreedyMeetsGrahamsWorstCase) {
  // The longest first ends at 4m - 1 = 11 on m = 3 machines, where 9 is possible.
  const Problem jobs = Problem::row({3, 5, 4, 3, 5, 3, 4}, Placement(7));
  EXPECT_THAT(jobs.flops_by_rank(jobs.place("greedy", {{1, 1, 1}})), testing::UnorderedElementsAre(11, 8, 8));
}

TEST(Balancers, RefineMovesTheOneCellThatIsEnough) {
  const Problem jobs = Problem::row({1, 4, 1, 1, 7, 6}, {0, 0, 0, 0, 0, 1});
  EXPECT_THAT(jobs.place("refine", {{1, 1}, 0.01}), ElementsAre(0, 1, 0, 0, 0, 1));
  EXPECT_EQ(jobs.place("refine", {{1, 1}, 0.5}), jobs.start);
}

TEST(Balancers, TheFormsThatSeeTrafficKeepPartnersTogether) {
  Problem pairs = Problem::row({1e6, 1e6, 1e6, 1e6}, {0, 0, 0, 1});
  pairs.graph.links = {{0, 3, 1e8}, {1, 2, 1e8}};
  for (const char* name : {"refine-comm", "topology"})
    EXPECT_THAT(pairs.place(name, {{1e9, 1e9}}),
                testing::AnyOf(ElementsAre(1, 0, 0, 1), ElementsAre(0, 1, 1, 0)))
        << name;
  EXPECT_THAT(pairs.place("greedy-comm", {{1e9, 1e9}}), ElementsAre(1, 0, 0, 1));
  const Placement blind = pairs.place("greedy", {{1e9, 1e9}});
  EXPECT_NE(blind[0], blind[3]);
}

TEST(Balancers, TopologySendsWorkOverTheCheaperRoute) {
  Problem pair = Problem::row({1e9, 1e9}, {0, 0});
  pair.graph.links = {{0, 1, 1e6}};
  BalancerOptions options{{1e9, 1e9, 1e9}, 0.6, 1, {.host_of_rank = {0, 1, 2}}};
  for (const Rank near : {1, 2}) {
    options.network.byte_s_by_hosts.assign(9, 1e-7F);
    options.network.byte_s_by_hosts[near] = options.network.byte_s_by_hosts[3 * near] = 1e-9F;
    EXPECT_THAT(pair.place("topology", options), testing::UnorderedElementsAre(0, near));
  }
}

TEST(Balancers, HierarchicalLeavesEvenHostsAloneAndEvensTheirCores) {
  const Problem cells = Problem::row(std::vector(8, 1e9), {0, 0, 0, 0, 3, 3, 3, 3}).with_zones();
  const Placement placement =
      cells.place("hierarchical", {std::vector(4, 1e9), 0.05, 1, {.host_of_rank = {0, 0, 1, 1}}});
  EXPECT_THAT(cells.flops_by_rank(placement), Each(2e9));
  for (std::size_t cell = 0; cell < 8; ++cell) EXPECT_EQ(placement[cell] / 2, cell / 4);
}

TEST(Balancers, DiffusionPassesWorkAlongAChainOfNeighbours) {
  const Problem chain = Problem::row(std::vector(9, 1e9), {0, 0, 0, 0, 0, 1, 1, 1, 2}).with_zones();
  EXPECT_THAT(chain.place("diffusion", {{1e9, 1e9, 1e9}, 0.01}), ElementsAre(0, 0, 0, 1, 1, 1, 2, 2, 2));
}

TEST(Balancers, ComputeOnlyMovesTheSurplusAndNothingElse) {
  const Problem agents = Problem::row(std::vector(12, 1.0), {0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2});
  const Placement placement = agents.place("compute-only", {{1, 1, 1}});
  EXPECT_THAT(agents.flops_by_rank(placement), Each(4));
  EXPECT_EQ(agents.moved(placement), 3);
}

TEST(Balancers, MedoidsFindCommunitiesThatAreLinkedAcrossTheDomain) {
  Problem regions = Problem::row(std::vector(24, 1e9), Placement(24)).with_zones();
  for (std::uint32_t from = 0; from < 24; ++from) {
    for (std::uint32_t to = from + 3; to < 24; to += 3) regions.graph.links.push_back({from, to, 1000});
  }
  const Placement placement = regions.place("k-medoids", {{1e9, 1e9, 1e9}});
  EXPECT_THAT(regions.flops_by_rank(placement), Each(8e9));
  for (std::size_t cell = 3; cell < 24; ++cell) EXPECT_EQ(placement[cell], placement[cell % 3]);
}

TEST(Relabel, NoOtherNamingOfThePartsMovesFewerBytes) {
  std::mt19937 random(11);
  for (int round = 0; round < 200; ++round) {
    const std::vector<double> speeds{1, 1, round % 2 == 0 ? 1.0 : 2.0, 1, round % 2 == 0 ? 1.0 : 2.0};
    Placement parts(14);
    Placement current(14);
    std::vector<double> bytes(14);
    for (std::size_t cell = 0; cell < 14; ++cell) {
      parts[cell] = random() % 5;
      current[cell] = random() % 5;
      bytes[cell] = static_cast<double>(1 + random() % 50);
    }
    const auto moved_bytes = [&](const auto& rank_of) {
      double sum = 0;
      for (std::size_t cell = 0; cell < 14; ++cell) sum += rank_of(cell) != current[cell] ? bytes[cell] : 0;
      return sum;
    };
    double least = 1e9;
    Placement labels{0, 1, 2, 3, 4};
    do {
      if (std::ranges::equal(labels, speeds, {}, [&](Rank label) { return speeds[label]; }))
        least = std::min(least, moved_bytes([&](std::size_t cell) { return labels[parts[cell]]; }));
    } while (std::ranges::next_permutation(labels).found);
    const Placement found = relabel(parts, current, bytes, speeds);
    EXPECT_EQ(moved_bytes([&](std::size_t cell) { return found[cell]; }), least);
  }
}

class PlugIn : public Sandbox {
 protected:
  PlugIn() {
    write_cluster("c.xml", {.hosts = 2});
    import_row_of_cells({{3e9, 3e9, 1e9, 1e9}, {3e9, 3e9, 1e9, 1e9}});
  }

  /// The arguments that predict with it.
  std::string build(const std::string& source) {
    EXPECT_EQ(shell("cc -shared -fPIC -I '" BALLAST_BINARY_DIR "/include' '" + source + "' -o my.so").err,
              "");
    return "predict load.trace --platform c.xml --ranks 2 --balancer my.so";
  }
};

TEST_F(PlugIn, TheExampleRunsInAReplayAndLive) {
  EXPECT_NEAR(number(ballast(build(source_folder / "examples/stripes.c")), "/balanced/makespan_s"), 6 + 5,
              1e-3);
  const Json both =
      ballast("validate tumour --agents 2000 --steps 4 --platform mixed --ranks 5 --balancer my.so");
  EXPECT_GT(both["emulated"]["balanced"]["migrated_bytes"], 0);
  EXPECT_LT(both["migrated_bytes_error"], 1e-9);
}

TEST_F(PlugIn, EachFaultIsLaidAtItsDoor) {
  for (const auto& [code, cause] :
       {std::pair{"int other(void) { return 0; }", "no function ballast_place"},
        {"int ballast_place(void* p, unsigned* r) { return 7; }", "status 7"},
        {"int ballast_place(void* p, unsigned* r) { r[0] = 2; return 0; }", "the rank 2"},
        {"int ballast_place(void* p, unsigned* r) { __builtin_trap(); }", "ended early"}}) {
    EXPECT_THAT(refusal(build(write("my.c", code))), AllOf(HasSubstr("my.so"), HasSubstr(cause)));
  }
}

}  // namespace
}  // namespace ballast
