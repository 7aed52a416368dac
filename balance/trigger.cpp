#include "balance/trigger.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/choice.hpp"

namespace ballast {
namespace {

/// Keeps rounding errors from firing a threshold of 0 on an even load.
constexpr double rounding_fraction = 1e-9;

double mean(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

bool is_resting(const Policy& policy, const StepLoad& load) {
  return load.step < policy.warmup_steps || load.follows_rebalance;
}

bool leaves_band(const Policy& policy, const StepLoad& load) {
  if (is_resting(policy, load)) return false;
  std::vector<double> expected_s(load.compute_s.begin(), load.compute_s.end());
  for (std::size_t rank = 0; rank < expected_s.size(); ++rank) {
    if (load.agents_before[rank] > 0) expected_s[rank] *= load.agents_now[rank] / load.agents_before[rank];
  }
  const double mean_s = mean(expected_s);
  const double slack_s = (policy.threshold_fraction + rounding_fraction) * mean_s;
  return std::ranges::any_of(expected_s, [=](double rank_s) { return std::abs(rank_s - mean_s) > slack_s; });
}

bool is_overloaded(const Policy& policy, const StepLoad& load) {
  return !is_resting(policy, load) &&
         imbalance_of(load.compute_s) > 1 + policy.threshold_fraction + rounding_fraction;
}

bool never(const Policy& /*policy*/, const StepLoad& /*load*/) { return false; }

bool ends_warmup(const Policy& policy, const StepLoad& load) { return load.step == policy.warmup_steps; }

bool ends_period(const Policy& policy, const StepLoad& load) {
  return load.step >= policy.warmup_steps && (load.step + 1) % policy.period_steps == 0;
}

/// A trigger that needs no memory of earlier steps.
template <bool (*rule)(const Policy&, const StepLoad&)>
std::unique_ptr<Trigger> make_rule(const Policy& policy) {
  struct Rule : Trigger {
    explicit Rule(Policy settings) : policy(std::move(settings)) {}
    [[nodiscard]] bool fires(const StepLoad& load) const override { return rule(policy, load); }
    Policy policy;
  };
  return std::make_unique<Rule>(policy);
}

constexpr std::array kinds{
    TriggerKind{"threshold", "any rank is outside mean x (1 +- threshold)", make_rule<leaves_band>},
    TriggerKind{"overload", "the slowest rank is above mean x (1 + threshold)", make_rule<is_overloaded>},
    TriggerKind{"never", "keep the initial placement", make_rule<never>},
    TriggerKind{"once", "after the first step past the warm-up", make_rule<ends_warmup>},
    TriggerKind{"periodic", "every --period steps", make_rule<ends_period>},
};

}  // namespace

std::span<const TriggerKind> trigger_kinds() { return kinds; }

std::unique_ptr<Trigger> make_trigger(const Policy& policy) {
  return choose(kinds, "trigger", policy.can_rebalance() ? policy.trigger : "never").make(policy);
}

double imbalance_of(std::span<const double> compute_s) {
  const double mean_s = mean(compute_s);
  return mean_s > 0 ? std::max(1.0, std::ranges::max(compute_s) / mean_s) : 1;
}

}  // namespace ballast
