#include <fmt/core.h>

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

/// `validation/random-platforms` goes on to a few hundred seeds.
class RandomPlatform : public Sandbox, public testing::WithParamInterface<int> {};

TEST_P(RandomPlatform, ReplayIsWithinThreePercentOfSmpi) {
  const Ended ended =
      shell(fmt::format("'{}' {}", (source_folder / "validation/check-random-case").string(), GetParam()));
  ASSERT_EQ(ended.status, 0) << ended.err;
  const Json result = Json::parse(ended.out);
  for (const char* run : {"baseline", "balanced"}) {
    if (!result["truth"].contains(run)) continue;
    const double truth_s = result["truth"][run]["makespan_s"];
    EXPECT_NEAR(result["predicted"][run]["makespan_s"], truth_s, 0.03 * truth_s)
        << run << read("case.txt") << read("platform.xml");
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomPlatform, testing::Range(1, 37));

}  // namespace
}  // namespace ballast
