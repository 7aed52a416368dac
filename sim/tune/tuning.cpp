#include "sim/tune/tuning.hpp"

#include <algorithm>
#include <cmath>

#include "sim/tune/search.hpp"
#include "support/progress.hpp"

namespace ballast {
namespace {

/// Trials that are chosen together. More would use more cores, but each would know less.
constexpr std::size_t round_trials = 2;

Trial trial_of(const Policy& policy) {
  const bool periodic = policy.trigger == "periodic";
  return {policy.balancer, periodic ? static_cast<double>(policy.period_steps) : policy.threshold_fraction,
          policy.grid_size.value_or(1), policy.essence().tolerance_fraction};
}

class Tuner {
 public:
  Tuner(Scenario scenario, const TuningOptions& options)
      : scenario_(std::move(scenario)),
        options_(options),
        pool_({.cores = options.cores, .while_waiting = [this] {
                 progress_.show(static_cast<double>(pool_.replays()) /
                                static_cast<double>(options_.most_replays + 1));
               }}) {}

  Tuning run(std::span<const Policy> policies) {
    Tuning tuning{.tried = search(policies)};
    std::ranges::stable_sort(tuning.tried, {}, [](const Tried& one) {
      return one.figures.error.empty() ? one.figures.makespan_s() : HUGE_VAL;
    });
    tuning.best = tuning.tried.at(0);
    tuning.best.figures.require();

    Policy foreseeing = tuning.best.policy;
    foreseeing.trigger = "oracle";
    pool_.submit(under(foreseeing.baseline()), [&](const Figures& figures) { tuning.baseline = figures; });
    if (options_.asks_oracle)
      pool_.submit(under(foreseeing), [&](const Figures& figures) { tuning.oracle = figures; });
    pool_.finish();
    tuning.baseline.require();
    if (tuning.oracle) tuning.oracle->require();
    if (tuning.best.figures.totals.summary.rebalances == 0 ||
        tuning.baseline.makespan_s() <= tuning.best.figures.makespan_s())
      tuning.best = {tuning.best.policy.baseline().essence(), tuning.baseline};
    tuning.replays = pool_.replays();
    return tuning;
  }

 private:
  const Scenario& under(const Policy& policy) {
    scenario_.policy = policy;
    return scenario_;
  }

  std::vector<Tried> search(std::span<const Policy> policies) {
    std::vector<Trial> trials;
    std::ranges::transform(policies, std::back_inserter(trials), trial_of);
    std::vector<Tried> tried;
    std::size_t left = options_.most_replays - (options_.asks_oracle ? 2 : 1);
    for (std::vector<std::size_t> round = first_trials(trials); !round.empty();
         round = next_trials(trials, std::min(left, round_trials))) {
      round.resize(std::min(round.size(), left));
      for (const std::size_t trial : round) pool_.submit(under(policies[trial]), [](const Figures&) {});
      pool_.finish();
      left -= round.size();
      // A replay also settles every threshold that would have made the same decisions.
      for (std::size_t i = 0; i < trials.size(); ++i) {
        const Figures* figures = trials[i].makespan_s ? nullptr : pool_.known(under(policies[i]));
        if (!figures) continue;
        trials[i].makespan_s = figures->error.empty() ? figures->makespan_s() : HUGE_VAL;
        tried.push_back({policies[i], *figures});
      }
    }
    return tried;
  }

  Scenario scenario_;
  TuningOptions options_;
  Progress progress_{"Tuning"};
  ReplayPool pool_;
};

}  // namespace

Tuning tune(const Scenario& scenario, std::span<const Policy> policies, const TuningOptions& options) {
  return Tuner(scenario, options).run(policies);
}

}  // namespace ballast
