#include "sim/output/advice.hpp"

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

/// A baseline of 100 s, and a balanced run for each seed, given from slowest to quickest.
std::string advice_for(const std::vector<double>& makespans_s) {
  Prediction prediction;
  for (const double makespan_s : makespans_s) prediction.seeds.push_back({0, 100, makespan_s, 1});
  prediction.baseline.summary = {.makespan_s = 100};
  prediction.balanced.summary = {.makespan_s = prediction.median_seed().makespan_s, .rebalances = 1};
  return advise(prediction, {});
}

TEST(Advice, AGainInsideTheRangeOverSeedsIsNoWin) {
  EXPECT_THAT(advice_for({95}), HasSubstr("Balance this run: it gains 5.0%"));
  EXPECT_THAT(advice_for({96, 95, 94}), HasSubstr("Balance this run"));
  EXPECT_THAT(advice_for({99, 95, 90}), HasSubstr("no clear win: the gain runs from 1.0% to 10.0%"));
  EXPECT_THAT(advice_for({104, 95, 94}), HasSubstr("no clear win"));
  EXPECT_THAT(advice_for({130, 105, 102}), HasSubstr("Balancing loses"));
}

}  // namespace
}  // namespace ballast
