#include "balance/trigger.hpp"

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

const std::vector<double> same_agents{10, 10, 10, 10};

bool fires(const Policy& policy, const std::vector<double>& compute_s, std::size_t step = 0,
           const std::vector<double>& agents_now = same_agents) {
  return make_trigger(policy)->fires({step, compute_s, same_agents, agents_now});
}

TEST(Trigger, TheThresholdIsTwoSidedAndOverloadIsNot) {
  EXPECT_FALSE(fires({}, {1.14, 1, 1, 0.86}));
  EXPECT_TRUE(fires({}, {1.18, 0.94, 0.94, 0.94}));
  EXPECT_TRUE(fires({}, {1.06, 1.06, 1.06, 0.82}));
  EXPECT_TRUE(fires({.trigger = "overload"}, {1.18, 0.94, 0.94, 0.94}));
  EXPECT_FALSE(fires({.trigger = "overload"}, {1.06, 1.06, 1.06, 0.82}));
}

TEST(Trigger, OnlyTheThresholdScalesTimesByTheAgentsNowOnARank) {
  EXPECT_TRUE(fires({}, {1, 1, 1, 1}, 0, {14, 10, 10, 10}));
  EXPECT_FALSE(fires({}, {2, 1, 1, 1}, 0, {5, 10, 10, 10}));
  EXPECT_FALSE(fires({.trigger = "overload"}, {1, 1, 1, 1}, 0, {14, 10, 10, 10}));
}

TEST(Trigger, ItRestsDuringTheWarmUpAndAfterARebalance) {
  const std::vector<double> uneven{4, 0, 0, 0};
  EXPECT_FALSE(fires({.warmup_steps = 5}, uneven, 4));
  EXPECT_TRUE(fires({.warmup_steps = 5}, uneven, 5));
  const auto trigger = make_trigger({});
  for (std::size_t step = 0; step < 4; ++step)
    EXPECT_EQ(trigger->fires({step, uneven, same_agents, same_agents}), step % 2 == 0);
  EXPECT_FALSE(fires({.balancer = "none"}, uneven));
  EXPECT_FALSE(fires({.threshold_fraction = 0}, {0, 0, 0, 0}));
  EXPECT_FALSE(fires({.threshold_fraction = 0}, {0.1 * 3, 0.3, 0.3, 0.3}));
}

TEST(Trigger, OnceAndPeriodicGoByTheStepAlone) {
  const auto firing_steps = [](const Policy& policy) {
    std::vector<std::size_t> steps;
    for (std::size_t step = 0; step < 10; ++step) {
      if (fires(policy, {1, 1, 1, 1}, step)) steps.push_back(step);
    }
    return steps;
  };
  EXPECT_THAT(firing_steps({.trigger = "once", .warmup_steps = 2}), ElementsAre(2));
  EXPECT_THAT(firing_steps({.trigger = "periodic", .period_steps = 3, .warmup_steps = 3}), ElementsAre(5, 8));
}

TEST(Trigger, CostBenefitFiresWhenTheLostTimeExceedsWhatTheLastRebalanceTook) {
  // Each step loses 1 s. The guess is 2.5 s, but the first rebalance takes 4.5 s.
  const std::vector<double> compute_s{3, 2, 2, 1};
  const auto trigger = make_trigger({.trigger = "cost-benefit"}, 2.5);
  std::vector<std::size_t> steps;
  for (std::size_t step = 0; step < 14; ++step) {
    if (trigger->fires({step, compute_s, same_agents, same_agents, step == 3 ? 4.5 : 0}))
      steps.push_back(step);
  }
  EXPECT_THAT(steps, ElementsAre(2, 7, 12));
}

TEST(Policy, FractionsMayBePercentagesAndRoundRobinImpliesAgentOwnership) {
  const Policy policy = policy_from(
      std::vector<Setting>{{"threshold", "30%"}, {"initial_placement", "Round-Robin"}, {"rank_grid", "4x2"}});
  EXPECT_DOUBLE_EQ(policy.threshold_fraction, 0.3);
  EXPECT_EQ(policy.ownership, Ownership::agent);
  EXPECT_THAT(policy.rank_grid, ElementsAre(4, 2));
}

}  // namespace
}  // namespace ballast
