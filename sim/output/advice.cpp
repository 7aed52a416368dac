#include "sim/output/advice.hpp"

#include <algorithm>

#include "balance/balancer.hpp"
#include "sim/output/range_output.hpp"
#include "sim/output/units.hpp"

namespace ballast {
namespace {

/// A smaller gain is not worth a balancer.
constexpr double telling_gain = 0.01;

/// Whether the trigger fired at nearly every chance; it rests for a step after each rebalance.
bool fires_for_ever(const Run& run, const Policy& policy) {
  const bool reacts = policy.trigger == "threshold" || policy.trigger == "overload";
  const double chances =
      (static_cast<double>(run.steps.size()) - static_cast<double>(policy.warmup_steps) - 1) / 2;
  return reacts && run.summary.rebalances >= 2 &&
         static_cast<double>(run.summary.rebalances) >= 0.8 * chances;
}

/// Why rebalancing cannot bring the ranks within the threshold, if there is such a reason.
std::optional<std::string> obstacle(const Run& run, const Policy& policy) {
  std::size_t heavy = 0;
  std::size_t with_empty_ranks = 0;
  double heaviest_share = 0;
  for (const StepRecord& step : run.steps) {
    if (!step.rebalanced) continue;
    heavy += step.heaviest_cell_share > 1 + policy.threshold_fraction ? 1 : 0;
    with_empty_ranks += step.empty_ranks > 0 ? 1 : 0;
    heaviest_share = std::max(heaviest_share, step.heaviest_cell_share);
  }
  if (2 * heavy > run.summary.rebalances) {
    return fmt::format(
        "one cell is heavier than a rank's share ({:.2g} times), so use a smaller grid size or fewer ranks",
        heaviest_share);
  }
  if (!fires_for_ever(run, policy)) return std::nullopt;
  if (balancer_kind(policy.balancer).uses_tolerance &&
      policy.threshold_fraction < policy.tolerance_fraction) {
    return fmt::format(
        "the trigger keeps firing because the threshold ({}) is below the partitioner's tolerance ({}), so "
        "raise it",
        policy.threshold_fraction, policy.tolerance_fraction);
  }
  if (policy.trigger == "threshold" && 2 * with_empty_ranks > run.summary.rebalances) {
    return "the trigger keeps firing because some ranks are left empty, so use a smaller grid size, fewer "
           "ranks or --trigger overload";
  }
  return fmt::format("the trigger fires at nearly every chance, so try a higher threshold or --trigger {}",
                     policy.trigger == "threshold" ? "overload" : "periodic");
}

std::string without_rebalances(const Prediction& prediction, const Policy& policy) {
  const RunSummary& run = prediction.baseline.summary;
  const std::string load = fmt::format(
      "the slowest rank takes {:.2f} times the mean, and ranks idle for {} of the run", run.imbalance_mean,
      show_percent(run.makespan_s > 0 ? run.time[Activity::idle] / run.makespan_s : 0));
  if (!policy.can_rebalance()) return fmt::format("Balancing is switched off: {}.", load);
  if (prediction.baseline.steps.size() == 1 && !prediction.header.sampled)
    return fmt::format(
        "One step leaves no time to rebalance: {}; import it with --steps-per-snapshot to let it last.",
        load);
  if (policy.trigger == "oracle")
    return fmt::format("No schedule was found that beats the baseline: {}.", load);
  if (prediction.gain() <= -telling_gain / 10)
    return fmt::format("The trigger never fires, but sharing the loads for it makes the run {} longer: {}.",
                       show_percent(-prediction.gain()), load);
  return fmt::format("The trigger never fires, so balancing changes nothing: {}.", load);
}

std::string why_no_gain(const RunSummary& baseline, const RunSummary& balanced) {
  const double saved_s = baseline.makespan_s - (balanced.makespan_s - balanced.time.rebalance_s());
  if (saved_s <= 0) return "the new placements run no faster than the first";
  return fmt::format("it pays {} for {} to save {}", show_seconds(balanced.time.rebalance_s()),
                     count_of(balanced.rebalances, "rebalance"), show_seconds(saved_s));
}

}  // namespace

std::string advise(const Prediction& prediction, const Policy& policy) {
  const RunSummary& baseline = prediction.baseline.summary;
  const RunSummary& balanced = prediction.balanced.summary;
  if (balanced.rebalances == 0) return without_rebalances(prediction, policy);

  const double gain = prediction.gain();
  std::string advice;
  if (prediction.uncertainty && prediction.uncertainty->gain.holds(0)) {
    advice = too_close_to_call(*prediction.uncertainty);
    const std::optional<std::string> cause = obstacle(prediction.balanced, policy);
    return cause ? fmt::format("{}. Also, {}.", advice, *cause) : advice + ".";
  }
  if (gain >= telling_gain) {
    advice = fmt::format("Balance this run: it gains {} ({}) with {}", show_percent(gain),
                         show_seconds(baseline.makespan_s - balanced.makespan_s),
                         count_of(balanced.rebalances, "rebalance"));
  } else if (gain < 0) {
    advice =
        fmt::format("Balancing loses here, taking {} longer, as {}",
                    gain > -1 ? show_percent(-gain) : show_seconds(balanced.makespan_s - baseline.makespan_s),
                    why_no_gain(baseline, balanced));
  } else {
    advice = fmt::format("Balancing gains too little to be worth it ({}), as {}", show_percent(gain),
                         why_no_gain(baseline, balanced));
  }
  if (const std::optional<std::string> cause = obstacle(prediction.balanced, policy))
    return fmt::format("{}; {}.", advice, *cause);
  if (gain < telling_gain && baseline.time[Activity::communication] >
                                 baseline.time[Activity::compute] + baseline.time[Activity::idle]) {
    return advice +
           "; most of the time goes to communication, so fewer ranks or a faster network would help more.";
  }
  return advice + (gain >= telling_gain ? "." : "; keep the first placement, or rebalance less often.");
}

}  // namespace ballast
