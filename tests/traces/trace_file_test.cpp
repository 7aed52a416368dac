#include "tests/helpers/fixture.hpp"
#include "tests/helpers/random_world.hpp"
#include "traces/summary.hpp"
#include "traces/trace_reader.hpp"
#include "traces/trace_writer.hpp"

namespace ballast {
namespace {

std::string bytes_of(const Header& header, const std::vector<Step>& steps) {
  std::string bytes;
  TraceWriter writer([&](std::string_view more) { bytes += more; }, header);
  for (const Step& step : steps) writer.write(step);
  writer.finish();
  return bytes;
}

class TraceFile : public Sandbox {
 protected:
  std::string error(std::string_view bytes) {
    File file{std::fopen(path("t").c_str(), "wb")};
    std::fwrite(bytes.data(), 1, bytes.size(), file.get());
    file.reset();
    return input_error_of([&] { static_cast<void>(summarise(path("t"))); });
  }
};

TEST_F(TraceFile, StepsComeBackAsTheyWereWritten) {
  for (unsigned seed = 0; seed < 10; ++seed) {
    RandomWorld world(seed);
    world.steps[1].loads[0][Columns::flops(0)] = 0.1 + 1e20 * seed;
    world.steps.push_back(empty_step(world.header));
    TraceReader reader(write("t", bytes_of(world.header, world.steps)), Detail::agents);
    EXPECT_EQ(header_to_json(reader.header()), header_to_json(world.header));
    EXPECT_EQ(reader.steps(), world.steps.size());
    for (const Step& step : world.steps) EXPECT_TRUE(reader.next() == step);
    EXPECT_FALSE(reader.next());
  }
}

TEST_F(TraceFile, AChangedByteAnywhereIsDetected) {
  const RandomWorld world(1, 2);
  const std::string good = bytes_of(world.header, world.steps);
  ASSERT_EQ(error(good), "no error");
  for (std::size_t at = 0; at < good.size(); ++at) {
    std::string bad = good;
    bad[at] ^= 4;
    ASSERT_NE(error(bad), "no error") << "byte " << at;
  }
  std::string late = good;
  late[late.size() - 40] ^= 1;
  EXPECT_THAT(error(late), HasSubstr("step 1 is damaged"));
}

TEST_F(TraceFile, CutAtAnyByteItKeepsItsWholeSteps) {
  const RandomWorld world(2, 3);
  std::string good;
  std::vector<std::size_t> step_ends;
  TraceWriter writer([&](std::string_view more) { good += more; }, world.header);
  for (const Step& step : world.steps) {
    writer.write(step);
    step_ends.push_back(good.size());
  }
  writer.finish();
  for (std::size_t bytes = 0; bytes < good.size(); ++bytes) {
    const std::size_t whole = std::ranges::upper_bound(step_ends, bytes) - step_ends.begin();
    ASSERT_EQ(error(good.substr(0, bytes)) == "no error", whole > 0) << bytes;
    if (whole == 0) continue;
    const TraceSummary summary = summarise(path("t"));
    ASSERT_EQ(summary.steps, whole);
    ASSERT_TRUE(summary.header.cut_short);
  }
}

TEST_F(TraceFile, OneThatIsDoubledOrNewerIsRefused) {
  const RandomWorld world(2, 3);
  const std::string good = bytes_of(world.header, world.steps);
  EXPECT_THAT(error(good + "more"), HasSubstr("other data follows"));
  EXPECT_THAT(error(good + good), HasSubstr("other data follows"));
  EXPECT_THAT(error("step,x,y\n"), HasSubstr("not a Ballast trace"));
  EXPECT_THAT(error("BALLAST TRACE 3\n{}\n"), HasSubstr("format version 3"));
}

TEST_F(TraceFile, AStepThatPointsOutsideItselfIsRefused) {
  RandomWorld world(3, 2);
  world.steps[1].moves[0].from = 100'000;
  EXPECT_THAT(error(bytes_of(world.header, world.steps)),
              HasSubstr("step 1 is not valid: a move names no cell"));
}

TEST(StepBuilder, MovesBirthsDeathsAndOriginsFollowFromIds) {
  StepBuilder builder({.phases = {"only"}, .follows_agents = true}, {});
  const std::vector<PhaseSample> work(3, {5, 5});
  const Step first = builder.build({{30, 0, {2, 0, 0}}, {10, 0, {1, 0, 0}}, {20, 0, {1, 0, 0}}}, work);
  EXPECT_THAT(first.agents.origin, ElementsAre(0, 1, 2));
  EXPECT_EQ(first.loads[0][Columns::flops(0)], 10);

  // 10 dies, 20 joins 30, and 30's child appears in a new cell.
  const Step second = builder.build({{40, 30, {3, 0, 0}}, {30, 0, {2, 0, 0}}, {20, 0, {2, 0, 0}}}, work);
  EXPECT_EQ(second.births, 1);
  EXPECT_EQ(second.deaths, 1);
  EXPECT_THAT(second.agents.origin, ElementsAre(1, 2, 2));
  EXPECT_THAT(second.moves, ElementsAre(Move{0, 0, 1}, Move{1, 1, 1}));
}

}  // namespace
}  // namespace ballast
