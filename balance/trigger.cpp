#include "balance/trigger.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "support/choice.hpp"

namespace ballast {
namespace {

/// Keeps rounding errors from firing a threshold of 0 on an even load.
constexpr double rounding_fraction = 1e-9;

double mean(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double widest_deviation(const StepLoad& load) {
  std::vector<double> expected_s(load.compute_s.begin(), load.compute_s.end());
  for (std::size_t rank = 0; rank < expected_s.size(); ++rank) {
    if (load.agents_before[rank] > 0) expected_s[rank] *= load.agents_now[rank] / load.agents_before[rank];
  }
  const double mean_s = mean(expected_s);
  const auto [least_s, most_s] = std::ranges::minmax(expected_s);
  return mean_s > 0 ? std::max(most_s - mean_s, mean_s - least_s) / mean_s : 0;
}

double overload(const StepLoad& load) { return imbalance_of(load.compute_s) - 1; }

template <double (*measure)(const StepLoad&)>
class ThresholdTrigger : public Trigger {
 public:
  ThresholdTrigger(const Policy& policy, double /*first_rebalance_s*/)
      : threshold_fraction_(policy.threshold_fraction), warmup_steps_(policy.warmup_steps) {}

  /// Resting after a rebalance keeps two from running back to back.
  [[nodiscard]] bool looks(const StepLoad& load) const override {
    return (!has_just_fired_ || load.is_snapshot) && load.step >= warmup_steps_;
  }

  bool fires(const StepLoad& load) override {
    if (!looks(load)) return has_just_fired_ = false;
    const double level = measure(load) - rounding_fraction;
    has_just_fired_ = level > threshold_fraction_;
    has_just_fired_ ? same_.above = std::min(same_.above, level) : same_.least = std::max(same_.least, level);
    return has_just_fired_;
  }

  [[nodiscard]] ThresholdRange same_thresholds() const override { return same_; }

 private:
  double threshold_fraction_;
  std::size_t warmup_steps_;
  bool has_just_fired_ = false;
  ThresholdRange same_;
};

class CostBenefitTrigger : public Trigger {
 public:
  CostBenefitTrigger(const Policy& policy, double first_rebalance_s)
      : warmup_steps_(policy.warmup_steps), cost_s_(first_rebalance_s) {}

  bool fires(const StepLoad& load) override {
    if (load.rebalance_s > 0) cost_s_ = load.rebalance_s;
    lost_s_ += std::max(0.0, overload(load) - rounding_fraction) * mean(load.compute_s);
    if (load.step < warmup_steps_ || lost_s_ <= cost_s_) return false;
    lost_s_ = 0;
    return true;
  }

  [[nodiscard]] bool looks(const StepLoad& /*load*/) const override { return true; }
  [[nodiscard]] bool needs_rebalance_time() const override { return true; }

 private:
  std::size_t warmup_steps_;
  double cost_s_;
  double lost_s_ = 0;
};

/// A trigger that goes by the number of the step alone.
template <bool (*is_due)(const Policy&, const StepLoad&)>
class Calendar : public Trigger {
 public:
  Calendar(Policy policy, double /*first_rebalance_s*/) : policy_(std::move(policy)) {}
  bool fires(const StepLoad& load) override { return looks(load); }
  [[nodiscard]] bool looks(const StepLoad& load) const override { return is_due(policy_, load); }

 private:
  Policy policy_;
};

bool never(const Policy& /*policy*/, const StepLoad& /*load*/) { return false; }

bool ends_warmup(const Policy& policy, const StepLoad& load) { return load.step == policy.warmup_steps; }

bool ends_period(const Policy& policy, const StepLoad& load) {
  return load.step >= policy.warmup_steps && load.next_step() % policy.period_steps == 0;
}

bool is_scheduled(const Policy& policy, const StepLoad& load) {
  return std::ranges::binary_search(policy.schedule, load.next_step());
}

template <class Kind>
std::unique_ptr<Trigger> make(const Policy& policy, double first_rebalance_s) {
  return std::make_unique<Kind>(policy, first_rebalance_s);
}

constexpr std::array kinds{
    TriggerKind{"threshold", "any rank is outside mean x (1 +- threshold)",
                make<ThresholdTrigger<widest_deviation>>},
    TriggerKind{"overload", "the slowest rank is above mean x (1 + threshold)",
                make<ThresholdTrigger<overload>>},
    TriggerKind{"never", "keep the initial placement", make<Calendar<never>>},
    TriggerKind{"once", "after the first step past the warm-up", make<Calendar<ends_warmup>>},
    TriggerKind{"periodic", "every --period steps", make<Calendar<ends_period>>},
    TriggerKind{"cost-benefit", "the time lost since the last rebalance exceeds its cost",
                make<CostBenefitTrigger>},
    TriggerKind{"schedule", "at the start of the steps in --schedule", make<Calendar<is_scheduled>>},
    TriggerKind{"oracle", "the best schedule found with knowledge of the future",
                make<Calendar<is_scheduled>>},
};

}  // namespace

std::span<const TriggerKind> trigger_kinds() { return kinds; }

std::unique_ptr<Trigger> make_trigger(const Policy& policy, double first_rebalance_s) {
  return choose(kinds, "trigger", policy.can_rebalance() ? policy.trigger : "never")
      .make(policy, first_rebalance_s);
}

double imbalance_of(std::span<const double> compute_s) {
  const double mean_s = mean(compute_s);
  return mean_s > 0 ? std::max(1.0, std::ranges::max(compute_s) / mean_s) : 1;
}

}  // namespace ballast
