#include "sim/studies/tune/tuning.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <set>

#include "balance/partition_cost.hpp"
#include "sim/studies/tune/search.hpp"
#include "sim/studies/tune/seeds.hpp"
#include "support/progress.hpp"

namespace ballast {
namespace {

/// Trials under way at once. More would use more cores, but each would know less.
constexpr std::size_t open_trials = 3;
/// A trial is given up when it could not come near the best even if the rest of it were this much quicker.
constexpr double catching_up_fraction = 0.15;
/// The search ends when half of its replays have gone by without gaining this much.
constexpr double progress_fraction = 0.005;

Trial trial_of(const Policy& policy) {
  const bool periodic = policy.trigger == "periodic";
  return {policy.balancer, periodic ? static_cast<double>(policy.period_steps) : policy.threshold_fraction,
          policy.grid_size.value_or(1), policy.essence().tolerance_fraction};
}

/// The last step has no entry, since giving up there would save nothing.
std::vector<double> latest_ends_s(std::span<const double> best_end_s) {
  std::vector<double> latest_s;
  for (std::size_t step = 0; step + 1 < best_end_s.size(); ++step) {
    const double rest_s = best_end_s.back() - best_end_s[step];
    latest_s.push_back((1 + near_best_fraction) * best_end_s.back() - (1 - catching_up_fraction) * rest_s);
  }
  return latest_s;
}

ReplayPool::Options pool_options(const TuningOptions& options, std::function<void()> while_waiting) {
  ReplayPool::Options of_pool{.cores = options.cores, .while_waiting = std::move(while_waiting)};
  if (options.kept != nullptr) options.kept->serve(of_pool);
  return of_pool;
}

class Tuner {
 public:
  Tuner(Scenario scenario, std::span<const Policy> policies, const TuningOptions& options)
      : scenario_(std::move(scenario)),
        policies_(policies),
        options_(options),
        pool_(pool_options(options, [this] { show_progress(); })) {
    std::ranges::transform(policies, std::back_inserter(trials_), trial_of);
    std::ranges::transform(policies, std::back_inserter(families_), family_of_policy);
  }

  Tuning run() {
    options_.kept != nullptr ? take_all() : search();
    std::ranges::stable_sort(tuning_.tried, {}, [](const Tried& one) {
      return one.figures.error.empty() ? one.figures.makespan_s() : HUGE_VAL;
    });
    tuning_.best = tuning_.tried.at(0);
    tuning_.best.figures.require();

    pool_.submit(under(tuning_.best.policy.baseline()), [&](const Figures& all) { tuning_.baseline = all; });
    if (options_.oracle != OracleUse::none) ask_oracle();
    pool_.finish();
    tuning_.baseline.require();
    if (tuning_.oracle) tuning_.oracle->require();
    if (tuning_.best.figures.totals.summary.rebalances == 0 ||
        tuning_.baseline.makespan_s() <= tuning_.best.figures.makespan_s())
      tuning_.best = {tuning_.best.policy.baseline().essence(), tuning_.baseline};
    tuning_.given_up = given_up_.size();
    tuning_.replays = pool_.replays();
    hold_to_other_seeds(scenario_, tuning_, pool_);
    tuning_.seed_replays = pool_.replays() - tuning_.replays;
    for (const Trial& trial : trials_) tuning_.is_searched.push_back(trial.makespan_s.has_value());
    return tuning_;
  }

 private:
  struct Open {
    std::size_t trial = 0;
    std::optional<Figures> figures;
  };

  const Scenario& under(const Policy& policy) {
    scenario_.policy = policy;
    return scenario_;
  }

  void show_progress() {
    // The baseline and the other seeds come on top.
    constexpr std::size_t usual_further_replays = 4;
    const std::size_t replays = pool_.replays();
    const std::size_t all = std::max(options_.most_replays + usual_further_replays, replays + 1);
    progress_.show(static_cast<double>(replays - std::min(replays, pool_.cores())) / static_cast<double>(all),
                   [&] { return leader_; });
  }

  void ask_oracle() {
    const auto take = [&](const Figures& run) {
      if (!tuning_.oracle || (run.error.empty() && run.makespan_s() < tuning_.oracle->makespan_s()))
        tuning_.oracle = run;
    };
    Policy policy = tuning_.best.policy;
    tuning_.is_oracle_brief = options_.oracle == OracleUse::unless_slow && is_phg(policy.balancer);
    if (!tuning_.is_oracle_brief) {
      policy.trigger = "oracle";
      return pool_.start(under(policy), {pool_.cores()}, take);
    }
    // The partitions of a shorter schedule are known already.
    take(tuning_.best.figures);
    std::vector<std::size_t> schedule = tuning_.best.figures.schedule;
    if (options_.kept != nullptr) {  // Shards keep only totals.
      pool_.start(under(policy), {pool_.cores()}, [&](const Figures& run) { schedule = run.schedule; });
      pool_.finish();
    }
    policy.trigger = "schedule";
    policy.schedule = schedule;
    if (policy.schedule.size() < 2) return;
    policy.schedule.pop_back();
    pool_.start(under(policy), {pool_.cores()}, take);
  }

  /// In the policies' order, whichever replay ends first.
  void take_all() {
    tuning_.tried.resize(policies_.size());
    for (std::size_t i = 0; i < policies_.size(); ++i) {
      pool_.submit(under(policies_[i]), [this, i](const Figures& figures) {
        tuning_.tried[i] = {policies_[i], figures};
        trials_[i].makespan_s = figures.makespan_s();
      });
    }
    pool_.finish();
  }

  /// Results are taken in the order of their starts, so no choice depends on which replay ends first.
  void search() {
    const std::vector<std::size_t> first = first_trials(trials_);
    const std::size_t most = options_.most_replays - (options_.oracle != OracleUse::none ? 2 : 1);
    const auto next = [&]() -> std::optional<std::size_t> {
      if (pool_.replays() == most) return std::nullopt;
      if (pool_.replays() < first.size()) return first[pool_.replays()];
      return 2 * fruitless_trials_ < most ? next_trial(trials_) : std::nullopt;
    };
    while (true) {
      if (const std::optional<std::size_t> trial = open_.size() < open_trials ? next() : std::nullopt) {
        start(*trial);
        continue;
      }
      if (open_.empty()) return;
      const std::optional<Figures>& oldest = open_.front().figures;
      pool_.wait_until([&] { return oldest.has_value(); });
      if (oldest) learn(open_.front().trial, *oldest);
      open_.pop_front();
    }
  }

  void start(std::size_t trial) {
    trials_[trial].started = true;
    const Allowance allowance{(pool_.cores() + open_trials - 1) / open_trials, latest_ends_s(best_end_s_)};
    pool_.start(
        under(policies_[trial]), allowance,
        [&open = open_.emplace_back(Open{trial})](const Figures& figures) { open.figures = figures; });
  }

  /// For a replay that was given up, this is a guess, and it only steers the search.
  [[nodiscard]] double likely_makespan_s(const Figures& figures) const {
    if (!figures.error.empty()) return HUGE_VAL;
    const std::optional<ReplayFacts::GivenUp>& given_up = figures.totals.facts.given_up;
    if (!given_up) return figures.makespan_s();
    const double best_then_s = best_end_s_[given_up->step];
    return best_then_s > 0 ? std::max(1.0, given_up->end_s / best_then_s) * best_end_s_.back() : HUGE_VAL;
  }

  void learn(std::size_t trial, const Figures& figures) {
    const double makespan_s = likely_makespan_s(figures);
    const ReplayFacts& facts = figures.totals.facts;
    // A replay also settles every threshold that would have made the same decisions.
    for (std::size_t i = 0; i < trials_.size(); ++i) {
      const bool is_settled = trials_[i].makespan_s && !given_up_.contains(i);
      if (is_settled || families_[i] != families_[trial] ||
          !facts.thresholds.holds(policies_[i].essence().threshold_fraction))
        continue;
      trials_[i].makespan_s = makespan_s;
      if (facts.given_up) {
        given_up_.insert(i);
      } else {
        given_up_.erase(i);
        tuning_.tried.push_back({policies_[i], figures});
      }
    }
    const double best_s = best_end_s_.empty() ? HUGE_VAL : best_end_s_.back();
    fruitless_trials_ = makespan_s < (1 - progress_fraction) * best_s ? 0 : fruitless_trials_ + 1;
    if (!(makespan_s < best_s)) return;
    best_end_s_ = figures.step_end_s;
    leader_ = fmt::format("best so far: {:.3g} s with {}", makespan_s, policies_[trial].balancer);
  }

  Scenario scenario_;
  std::span<const Policy> policies_;
  TuningOptions options_;
  /// For each policy.
  std::vector<Trial> trials_;
  std::vector<std::string> families_;

  std::deque<Open> open_;
  std::set<std::size_t> given_up_;
  /// When each step of the best run so far ends.
  std::vector<double> best_end_s_;
  std::string leader_;
  std::size_t fruitless_trials_ = 0;
  Tuning tuning_;
  Progress progress_{"Tuning"};
  ReplayPool pool_;
};

}  // namespace

std::size_t replay_shard(Scenario scenario, std::span<const Policy> policies, const Shard& shard,
                         const TuningOptions& options) {
  ReplayPool pool(pool_options(options, {}));
  // A family stays together, since its thresholds share runs and partitions.
  std::map<std::string, std::size_t> families;
  for (const Policy& policy : policies) {
    scenario.policy = policy;
    if (shard.has(families.try_emplace(family_of_policy(policy), families.size()).first->second))
      pool.submit(scenario, [](const Figures& /*figures*/) {});
  }
  pool.finish();
  return pool.replays();
}

Tuning tune(const Scenario& scenario, std::span<const Policy> policies, const TuningOptions& options) {
  return Tuner(scenario, policies, options).run();
}

}  // namespace ballast
