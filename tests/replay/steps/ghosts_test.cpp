#include "replay/steps/ghosts.hpp"

#include <fmt/format.h>

#include <random>

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

/// Counts each periodic image that lies within range of the box on every axis.
double images_near(const Extent& box, const Domain& domain, std::span<const Point> agents, double range) {
  double images = 0;
  for (const Point& agent : agents) {
    double of_agent = 1;
    for (std::size_t axis = 0; axis < domain.dimensions; ++axis) {
      double on_axis = 0;
      for (const double turns : {-1, 0, 1}) {
        const double place = agent[axis] + turns * domain.axes[axis].length();
        const bool exists = turns == 0 || domain.axes[axis].boundary == Boundary::periodic;
        on_axis += exists && place >= box.low[axis] - range && place < box.high[axis] + range ? 1 : 0;
      }
      of_agent *= on_axis;
    }
    images += of_agent;
  }
  return images;
}

TEST(Ghosts, EveryBoxComesToSeeEachAgentInRangeOnce) {
  std::mt19937 random(4);
  for (std::size_t ranks = 1; ranks < 30; ++ranks) {
    Domain domain{2 + ranks % 2};
    for (Axis& axis : domain.axes) axis = {random() % 2 == 0 ? Boundary::periodic : Boundary::bounded, 0, 10};
    std::vector<Point> agents(300);
    for (Point& agent : agents) {
      for (std::size_t axis = 0; axis < domain.dimensions; ++axis)
        agent[axis] = 10 * std::pow(std::generate_canonical<double, 53>(random), 2);
    }
    const Tiling tiling({{0, 0, 0}, {10, 10, 10}}, domain.dimensions, agents, ranks);
    const Ghosts ghosts = ghosts_of(tiling, domain, agents, 1.5, 1);
    for (Rank rank = 0; rank < ranks; ++rank) {
      EXPECT_EQ(ghosts.visible[rank], images_near(tiling.boxes()[rank], domain, agents, 1.5))
          << rank << " of " << ranks;
      EXPECT_NEAR(images_near(tiling.boxes()[rank], domain, agents, 0), 300.0 / static_cast<double>(ranks),
                  1.01);
    }
  }
}

using LammpsTraffic = Sandbox;

TEST_F(LammpsTraffic, ADumpGivesTheBytesThatLammpsItselfSends) {
  const std::string input = fmt::format("-in '{}' -log none -var steps 100 ",
                                        (source_folder / "examples/lammps/collision.in").string());
  ASSERT_EQ(
      shell("lmp " + input + "-var dump a.dump && ballast record --exec lmp --ranks 6 -o real -- " + input)
          .status,
      0);
  const Json real = ballast("info real");
  ballast("import lammps a.dump --range 2.8 -o t");
  // A rebuild's larger ghosts are left out of the predicted count.
  EXPECT_NEAR(
      number(ballast("predict t --platform ethernet --ranks 6 --balancer none"), "/baseline/sent_bytes") /
          number(real, "/message_bytes_total"),
      0.9, 0.1);
}

}  // namespace
}  // namespace ballast
