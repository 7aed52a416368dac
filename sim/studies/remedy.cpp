#include "sim/studies/remedy.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "balance/balancer.hpp"
#include "support/numbers.hpp"

namespace ballast {
namespace {

/// Whether the trigger fired at nearly every chance; it rests for a step after each rebalance.
bool fires_for_ever(const Run& run, const Policy& policy) {
  const double chances =
      (static_cast<double>(run.steps.size()) - static_cast<double>(policy.warmup_steps) - 1) / 2;
  return policy.has_threshold() && run.summary.rebalances >= 2 &&
         static_cast<double>(run.summary.rebalances) >= 0.8 * chances;
}

Setting number_for(const char* key, double value) { return {key, fmt::format("{:.12g}", value)}; }

/// None where the user's blocks or the recorded start fix their number, or where fewer would lie otherwise on
/// the hosts.
std::vector<Setting> fewer_ranks(const Scenario& scenario, double factor) {
  if (!scenario.policy.rank_grid.empty() || scenario.policy.initial_placement == InitialPlacement::recorded ||
      scenario.allocation.oversubscribed())
    return {};
  return {number_for("ranks",
                     std::max(1.0, std::floor(static_cast<double>(scenario.allocation.ranks()) / factor)))};
}

std::optional<Obstacle> uneven_cells(const Prediction& prediction, const Scenario& scenario) {
  const Run& run = prediction.balanced;
  std::size_t heavy = 0;
  double heaviest_share = 0;
  for (const StepRecord& step : run.steps) {
    heavy += step.heaviest_cell_share > 1 + scenario.policy.threshold_fraction ? 1 : 0;
    heaviest_share = std::max(heaviest_share, step.heaviest_cell_share);
  }
  if (2 * heavy <= run.summary.rebalances) return std::nullopt;
  const double finest = prediction.header.grid.cell_size;
  return Obstacle{fmt::format("one cell is heavier than a rank's share ({:.2g} times)", heaviest_share),
                  scenario.policy.grid_size.value_or(finest) > finest
                      ? std::vector{number_for("grid_size", finest)}
                      : fewer_ranks(scenario, heaviest_share)};
}

Obstacle restless_trigger(const Run& run, const Policy& policy) {
  if (balancer_kind(policy.balancer).uses_tolerance && policy.threshold_fraction < policy.tolerance_fraction)
    return {fmt::format(
                "the trigger keeps firing because the threshold ({}) is below the balancer's tolerance ({})",
                policy.threshold_fraction, policy.tolerance_fraction),
            {number_for("threshold", 3 * policy.tolerance_fraction)}};
  const auto with_empty_ranks = std::ranges::count_if(
      run.steps, [](const StepRecord& step) { return step.rebalanced && step.empty_ranks > 0; });
  if (policy.trigger == "threshold" &&
      2 * static_cast<std::size_t>(with_empty_ranks) > run.summary.rebalances)
    return {"the trigger keeps firing because some ranks are left empty", {{"trigger", "overload"}}};
  // Just above what the balancer usually leaves.
  std::vector<double> left;
  for (const StepRecord& step : run.steps) {
    if (step.rebalanced) left.push_back(step.imbalance - 1);
  }
  std::ranges::sort(left);
  Obstacle obstacle{"the trigger fires at nearly every chance",
                    {number_for("threshold", std::ceil(20 * std::max(2 * policy.threshold_fraction,
                                                                     1.5 * left[left.size() / 2])) /
                                                 20)}};
  if (policy.trigger == "threshold")
    obstacle.changes.insert(obstacle.changes.begin(), {"trigger", "overload"});
  return obstacle;
}

void keep_first_ranks(std::size_t ranks, Allocation& allocation) {
  for (UsedHost& host : allocation.hosts) ranks -= host.ranks = std::min(host.ranks, ranks);
  std::erase_if(allocation.hosts, [](const UsedHost& host) { return host.ranks == 0; });
}

}  // namespace

std::optional<Obstacle> obstacle_in(const Prediction& prediction, const Scenario& scenario) {
  if (prediction.balanced.summary.rebalances == 0) return std::nullopt;
  if (std::optional<Obstacle> obstacle = uneven_cells(prediction, scenario)) return obstacle;
  if (fires_for_ever(prediction.balanced, scenario.policy))
    return restless_trigger(prediction.balanced, scenario.policy);
  const TimeSplit& time = prediction.baseline.summary.time;
  if (prediction.gain() >= telling_gain ||
      time[Activity::communication] <= time[Activity::compute] + time[Activity::idle])
    return std::nullopt;
  Obstacle obstacle{"most of the time goes to communication", fewer_ranks(scenario, 2)};
  // A balancer that sees agents also sets who owns them, so it must stay.
  const bool sets_ownership = balancer_kind(scenario.policy.balancer).sight == Sight::agents;
  if (!obstacle.changes.empty())
    obstacle.changes.push_back(sets_ownership ? Setting{"trigger", "never"} : Setting{"balancer", "none"});
  return obstacle;
}

std::optional<TriedRemedy> try_remedy(Scenario scenario, const Prediction& prediction) {
  const std::optional<Obstacle> obstacle = obstacle_in(prediction, scenario);
  if (!obstacle || obstacle->changes.empty()) return std::nullopt;
  Policy& policy = scenario.policy;
  policy.seed = prediction.median_seed().seed;
  std::vector<std::string> flags;
  for (auto [key, value, source] : obstacle->changes) {
    const double number = parse_number(value).value_or(0);
    if (key == "ranks") keep_first_ranks(static_cast<std::size_t>(number), scenario.allocation);
    if (key == "grid_size") policy.grid_size = number;
    if (key == "threshold") policy.threshold_fraction = number;
    if (key == "trigger") policy.trigger = value;
    if (key == "balancer") policy.balancer = value;
    std::ranges::replace(key, '_', '-');
    flags.push_back(fmt::format("--{} {}", key, value));
  }
  try {
    return TriedRemedy{join(flags, " "), watch_replay(scenario, {}).summary.makespan_s};
  } catch (const InputError&) {  // Then it is no advice, and the prediction stands.
    return std::nullopt;
  }
}

}  // namespace ballast
