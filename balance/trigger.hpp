#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "balance/policy.hpp"

namespace ballast {

/// What the ranks tell each other after a step. Each span has an entry for each rank.
struct StepLoad {
  std::size_t step = 0;  ///< From 0.
  bool follows_rebalance = false;
  std::span<const double> compute_s;
  std::span<const double> agents_before;
  std::span<const double> agents_now;
};

/// Decides after each step whether to rebalance before the next.
class Trigger {
 public:
  virtual ~Trigger() = default;
  [[nodiscard]] virtual bool fires(const StepLoad& load) const = 0;
};

struct TriggerKind {
  std::string_view name;
  std::string_view summary;
  std::unique_ptr<Trigger> (*make)(const Policy&);
};

[[nodiscard]] std::span<const TriggerKind> trigger_kinds();
/// With the balancer `none`, the trigger never fires.
[[nodiscard]] std::unique_ptr<Trigger> make_trigger(const Policy& policy);

/// The slowest rank's time over the mean; 1 is even, as is a step without work.
[[nodiscard]] double imbalance_of(std::span<const double> compute_s);

}  // namespace ballast
