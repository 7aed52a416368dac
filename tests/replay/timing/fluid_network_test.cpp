#include "replay/timing/network/fluid_network.hpp"

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

/// When each of these flows ends, if all start at 0.
std::vector<double> ends_of(std::vector<std::pair<Path, double>> flows) {
  FluidNetwork network;
  for (std::uint32_t i = 0; i < flows.size(); ++i) {
    flows[i].first.number = i;
    network.start(0, flows[i].first, flows[i].second, 1, i);
  }
  std::vector<double> end_s(flows.size());
  for (double now_s = 0; network.busy();) {
    now_s = network.next_s(now_s);
    std::vector<FluidNetwork::Ticket> ended;
    network.take_ended(now_s, ended);
    for (const FluidNetwork::Ticket flow : ended) end_s[flow] = now_s;
  }
  return end_s;
}

auto about(double seconds) { return testing::DoubleNear(seconds, 1e-9); }

TEST(FluidNetwork, WhatOneFlowCannotUseGoesToTheOthers) {
  const Path::Use wide{0, 1, 10};
  const Path::Use narrow{1, 1, 2};
  // 2 and 8 bytes a second; then the second has the wide link to itself.
  EXPECT_THAT(ends_of({{{{0, 2}, {wide, narrow}}, 6}, {{{0, 10}, {wide}}, 44}}),
              ElementsAre(about(3), about(5)));
  // The same where a window holds the first back.
  EXPECT_THAT(ends_of({{{{0, 2}, {wide}}, 6}, {{{0, 10}, {wide}}, 44}}), ElementsAre(about(3), about(5)));
}

TEST(FluidNetwork, SharesGoByPenaltyAndAcknowledgementsTakeTheirPart) {
  const Path::Use link{0, 1, 12};
  EXPECT_THAT(ends_of({{{{0, 12, 1}, {link}}, 9}, {{{0, 12, 3}, {link}}, 15}}),
              ElementsAre(about(1), about(2)));
  EXPECT_THAT(
      ends_of({{{{0, 21}, {{0, 1, 21}, {1, 0.05, 21}}}, 40}, {{{0, 21}, {{1, 1, 21}, {0, 0.05, 21}}}, 40}}),
      ElementsAre(about(2), about(2)));
}

TEST(FluidNetwork, FlowsOnOnePathShareByTheirWeights) {
  const Path path{{0, 12}, {{0, 1, 12}}};
  FluidNetwork network;
  network.start(0, path, 18, 3, 0);
  network.start(0, path, 18, 1, 1);
  // 9 and 3 bytes a second, and then 12.
  std::vector<FluidNetwork::Ticket> ended;
  EXPECT_THAT(network.next_s(0), about(2));
  network.take_ended(2, ended);
  EXPECT_THAT(ended, ElementsAre(0));
  EXPECT_NEAR(network.next_s(network.next_s(2)), 3, 0.03);
}

using OwnSolver = Sandbox;

TEST_F(OwnSolver, AgreesWithSimGridsOnUnevenTraffic) {
  ballast("record tumour --agents 3000 --steps 2 -o t");
  const std::string flags =
      "predict t --platform ethernet --ranks 72 --ranks-per-host 3 --balancer none --messages broadcast";
  const double simgrids_s = number(ballast(flags + " --network exact"), "/baseline/makespan_s");
  EXPECT_NEAR(number(ballast(flags), "/baseline/makespan_s"), simgrids_s, 0.015 * simgrids_s);
}

}  // namespace
}  // namespace ballast
