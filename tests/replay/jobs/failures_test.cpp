#include <fmt/core.h>

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

using Failure = Sandbox;

TEST_F(Failure, IfSimGridAbortsTheReplayIsMadeAgainWithOurSolver) {
  ballast("record tumour --agents 3000 --steps 4 -o t");
  const std::string predict =
      "ballast predict t --platform ethernet --ranks 60 --balancer none --messages broadcast --network exact";
  // The child that loads the platform ends at once, so one that lasts is the replay.
  const Ended ended = shell(predict + R"sh( & for _ in $(seq 500); do
child=$(cat /proc/$!/task/$!/children); sleep 0.2
[ -n "$child" ] && [ "$child" = "$(cat /proc/$!/task/$!/children)" ] && kill -ABRT $child && break; done; wait $!)sh");
  EXPECT_EQ(ended.status, 0) << ended.err;
  EXPECT_THAT(ended.out, HasSubstr("SimGrid's solver failed"));
}

TEST_F(Failure, RunningOutOfMemoryIsSaidPlainly) {
  ballast("record sir --agents 20000 --steps 2 -o t");
  for (const char* network : {"merged", "exact"}) {
    const Ended ended =
        shell(fmt::format("ulimit -v 600000; ballast predict t --platform marenostrum3 --ranks 3000 "
                          "--balancer none --messages broadcast --network {}",
                          network));
    EXPECT_EQ(ended.status, 1);
    EXPECT_THAT(ended.err, testing::StartsWith("ballast: out of memory"));
  }
}

}  // namespace
}  // namespace ballast
