#include "sim/output/advice.hpp"

#include <fmt/format.h>

#include "replay/platform/memory.hpp"
#include "sim/output/range_output.hpp"
#include "sim/output/units.hpp"

namespace ballast {
namespace {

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

/// The obstacle and what its remedy brought, or nothing.
std::string way_round(const Prediction& prediction, const Scenario& scenario,
                      const std::optional<TriedRemedy>& remedy) {
  const std::optional<Obstacle> obstacle = obstacle_in(prediction, scenario);
  if (!obstacle) return "";
  if (!remedy) return obstacle->cause;
  const double to_beat_s =
      std::min(prediction.baseline.summary.makespan_s, prediction.balanced.summary.makespan_s);
  return gain_of(to_beat_s, remedy->makespan_s) >= telling_gain
             ? fmt::format("{}. With {} it takes {}, which is better than both", obstacle->cause,
                           remedy->flags, show_seconds(remedy->makespan_s))
             : fmt::format("{}. With {} it takes {}, which is no better than {}", obstacle->cause,
                           remedy->flags, show_seconds(remedy->makespan_s), show_seconds(to_beat_s));
}

}  // namespace

std::string advise(const Prediction& prediction, const Scenario& scenario,
                   const std::optional<TriedRemedy>& remedy) {
  const RunSummary& baseline = prediction.baseline.summary;
  const RunSummary& balanced = prediction.balanced.summary;
  if (balanced.rebalances == 0) return without_rebalances(prediction, scenario.policy);
  if (!fits_in_memory(scenario.platform, balanced.node_memory_bytes))
    return fmt::format("The balanced run does not fit in memory: a node would need {}, so use more nodes.",
                       show_bytes(balanced.node_memory_bytes));

  const double gain = prediction.gain();
  const std::string way = way_round(prediction, scenario, remedy);
  if (prediction.uncertainty && prediction.uncertainty->gain.holds(0))
    return too_close_to_call(*prediction.uncertainty) + (way.empty() ? "" : ". Also, " + way) + ".";
  std::string advice;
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
  if (!way.empty()) return fmt::format("{}; {}.", advice, way);
  return advice + (gain >= telling_gain ? "." : "; keep the initial placement.");
}

}  // namespace ballast
