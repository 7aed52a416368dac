#pragma once

// When to balance: the interface of every trigger, and the table that finds one by its name.

#include <limits>
#include <memory>
#include <span>
#include <string_view>

#include "balance/policy.hpp"

namespace ballast {

/// What the ranks tell each other after a step. Each span has an entry for each rank.
struct StepLoad {
  std::size_t step = 0;  ///< From 0.
  std::span<const double> compute_s;
  std::span<const double> agents_before;
  std::span<const double> agents_now;
  /// What the rebalance that opened the step took, as a mean over the ranks.
  double rebalance_s = 0;
  /// In a sampled trace, `step` is the coming snapshot: a real run would notice its imbalance in the first of
  /// its many steps, and rebalance then.
  bool is_snapshot = false;

  /// The step that would begin with the rebalance.
  [[nodiscard]] std::size_t next_step() const { return is_snapshot ? step : step + 1; }
};

/// The thresholds from `least` up to, but not including, `above`.
struct ThresholdRange {
  double least = 0;
  double above = std::numeric_limits<double>::infinity();

  [[nodiscard]] bool holds(double threshold) const { return least <= threshold && threshold < above; }
};

/// Decides after each step whether to rebalance before the next.
class Trigger {
 public:
  virtual ~Trigger() = default;
  /// Once for each step, in order.
  [[nodiscard]] virtual bool fires(const StepLoad& load) = 0;
  /// Whether the ranks must share their loads for the coming call of `fires`. It reads only the step's
  /// number.
  [[nodiscard]] virtual bool looks(const StepLoad& load) const = 0;
  /// The thresholds that would have made all the same decisions so far.
  [[nodiscard]] virtual ThresholdRange same_thresholds() const { return {}; }
  /// If not, a replay can decide on a step before the one before it is timed.
  [[nodiscard]] virtual bool needs_rebalance_time() const { return false; }
};

struct TriggerKind {
  std::string_view name;
  std::string_view summary;
  std::unique_ptr<Trigger> (*make)(const Policy&, double first_rebalance_s);
};

[[nodiscard]] std::span<const TriggerKind> trigger_kinds();

/// With the balancer `none`, the trigger never fires. `first_rebalance_s` is a guess at what a rebalance
/// takes. The oracle is no trigger until a search has turned it into a schedule.
[[nodiscard]] std::unique_ptr<Trigger> make_trigger(const Policy& policy, double first_rebalance_s = 0);

/// The slowest rank's time over the mean; 1 is even, as is a step without work.
[[nodiscard]] double imbalance_of(std::span<const double> compute_s);

}  // namespace ballast
