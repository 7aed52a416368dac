#include <fmt/core.h>

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

using Diffusion = Sandbox;

TEST_F(Diffusion, NeverLeavesTheSlowestRankSlower) {
  for (const std::size_t cells : {2, 3, 5}) {
    import_row_of_cells(std::vector(6, std::vector(cells, 1e9)));
    write_cluster("p.xml", {.hosts = 13});
    for (const int ranks : {4, 8, 13}) {
      const Json result =
          ballast(fmt::format("predict load.trace --platform p.xml --ranks {} --balancer diffusion", ranks));
      EXPECT_LE(result["balanced"]["imbalance_max"], result["baseline"]["imbalance_max"])
          << cells << " on " << ranks;
    }
  }
}

}  // namespace
}  // namespace ballast
