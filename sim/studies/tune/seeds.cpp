#include "sim/studies/tune/seeds.hpp"

#include <cmath>

namespace ballast {
namespace {

constexpr std::uint32_t other_seeds = 3;
constexpr std::size_t most_reseeded_cases = 3;
/// A rival was picked for its luck too, so with a smaller lead it is not worth three replays.
constexpr double least_lead_fraction = 0.01;

bool depends_on_seed(const Policy& policy) {
  return policy.initial_placement == InitialPlacement::phg || policy.balances_by_chance();
}

double mean_of(std::span<const SeedResult> seeds, double SeedResult::*figure) {
  double sum = 0;
  for (const SeedResult& seed : seeds) sum += seed.*figure;
  return sum / static_cast<double>(seeds.size());
}

OverSeeds reseeded(Scenario scenario, const Tried& tried, ReplayPool& pool) {
  OverSeeds all{tried, std::vector<SeedResult>(depends_on_seed(tried.policy) ? other_seeds : 1)};
  scenario.policy = tried.policy;
  const auto time = [&](const Policy& policy, double& makespan_s) {
    Scenario one = scenario;
    one.policy = policy;
    pool.submit(one, [&makespan_s](const Figures& run) {
      makespan_s = run.error.empty() ? run.makespan_s() : HUGE_VAL;
    });
  };
  for (SeedResult& result : all.seeds) {
    result = {all.seeds.size() > 1 ? ++scenario.policy.seed : scenario.policy.seed, 0,
              tried.figures.makespan_s()};
    if (all.seeds.size() > 1) time(scenario.policy, result.makespan_s);
    time(scenario.policy.baseline(), result.baseline_makespan_s);
  }
  pool.finish();
  return all;
}

}  // namespace

double OverSeeds::mean_s() const { return mean_of(seeds, &SeedResult::makespan_s); }

double OverSeeds::mean_baseline_s() const { return mean_of(seeds, &SeedResult::baseline_makespan_s); }

void hold_to_other_seeds(Scenario scenario, Tuning& tuning, ReplayPool& pool) {
  OverSeeds& leader = tuning.recommended = tuning.best_over_seeds = reseeded(scenario, tuning.best, pool);
  std::size_t reseeded_cases = 1;
  double last_s = tuning.best.figures.makespan_s();
  for (const Tried& tried : tuning.tried) {
    if (!tried.figures.error.empty() || tried.figures.makespan_s() >= leader.mean_s()) break;
    // Thresholds that made the same decisions are one case.
    const double makespan_s = tried.figures.makespan_s();
    if (std::exchange(last_s, makespan_s) == makespan_s || tried.figures.totals.summary.rebalances == 0)
      continue;
    if (depends_on_seed(tried.policy) &&
        (makespan_s > (1 - least_lead_fraction) * leader.mean_s() || reseeded_cases++ >= most_reseeded_cases))
      continue;
    if (OverSeeds rival = reseeded(scenario, tried, pool); rival.mean_s() < leader.mean_s())
      leader = std::move(rival);
  }
  if (leader.first.policy.can_rebalance() && leader.mean_s() >= leader.mean_baseline_s())
    leader = reseeded(std::move(scenario), {tuning.best.policy.baseline().essence(), tuning.baseline}, pool);
}

}  // namespace ballast
