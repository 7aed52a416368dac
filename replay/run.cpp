#include "replay/run.hpp"

#include "balance/first_placement.hpp"
#include "replay/jobs/lap_runner.hpp"
#include "replay/partition/partitioner.hpp"
#include "replay/timing/step_ledger.hpp"

namespace ballast {
namespace {

/// With fewer, a step is quicker to simulate than to hand to another process.
constexpr std::size_t least_ranks_for_batches = 64;

/// What each rank computes for, where each has a core of constant speed.
std::vector<double> compute_s_of(std::span<const Stage> stages, std::span<const double> speeds_flops_per_s) {
  std::vector<double> seconds(speeds_flops_per_s.size());
  for (const Stage& stage : stages) {
    for (Rank rank = 0; stage.activity == Activity::compute && rank < stage.flops.size(); ++rank)
      seconds[rank] += static_cast<double>(stage.repeats) * stage.flops[rank] / speeds_flops_per_s[rank];
  }
  return seconds;
}

/// A trace under a policy's trigger.
class Replay {
 public:
  Replay(const Scenario& scenario, SharedCache& partitions, const StepSink& sink, const RunWatch& watch)
      : watch_(watch),
        machine_(scenario.platform, scenario.allocation),
        window_(scenario.trace, scenario.policy),
        partitioner_(scenario, scenario.policy, scenario.partitions_in_parallel(window_.steps()), window_,
                     machine_, partitions),
        planner_(scenario.policy, window_, partitioner_),
        trigger_(make_trigger(scenario.policy, guess_rebalance_s(window_.header(), window_.now(),
                                                                 scenario.policy, partitioner_.options()))),
        timeline_(machine_, scenario, static_cast<bool>(watch.spent)),
        ledger_(sink, watch) {}

  ReplayFacts run(const Allowance& allowance) {
    const bool plans_ahead = !machine_.must_simulate_compute() && !trigger_->needs_rebalance_time() &&
                             partitioner_.options().speeds_flops_per_s.size() >= least_ranks_for_batches;
    LapRunner runner(timeline_, plans_ahead ? allowance.cores : 0,
                     [&](Lap lap) { take(std::move(lap), allowance.latest_end_s); });
    LapCutter cutter;
    do {
      runner.submit(cutter.lap_of(plan_step()));
    } while (!facts_.given_up && window_.advance());
    if (!facts_.given_up) runner.submit(cutter.last_lap());
    if (!facts_.given_up) runner.finish();
    return facts_;
  }

 private:
  std::vector<Stage> plan_step() {
    const bool with_tiles = watch_.wants_tiles && is_pictured(window_.index(), window_.steps());
    PlannedStep planned = planner_.plan(fires(), compute_s_, with_tiles);
    if (watch_.planned) watch_.planned(planned);
    std::vector<Stage> stages = std::move(planned.stages);
    compute_s_ = compute_s_of(stages, partitioner_.options().speeds_flops_per_s);
    thresholds_.push_back(trigger_->same_thresholds());
    ledger_.open(std::move(planned));
    return stages;
  }

  bool fires() {
    const std::size_t step = window_.index();
    const std::vector<double> agents = planner_.agents_now();
    if (window_.header().sampled)
      return trigger_->fires(
          {step, planner_.coming_compute_s(), agents, agents, ledger_.rebalance_s(), true});
    return step > 0 &&
           trigger_->fires({step - 1, compute_s_, planner_.agents_before(), agents, ledger_.rebalance_s()});
  }

  void take(Lap lap, std::span<const double> latest_end_s) {
    if (facts_.given_up) return;
    facts_.folded |= lap.folded;
    if (machine_.must_simulate_compute()) compute_s_ = seconds_of(lap.times, Activity::compute);
    elapsed_s_ += lap.duration_s();
    if (laps_ < thresholds_.size()) facts_.thresholds = thresholds_[laps_];
    const double paid_s = std::ranges::max_element(lap.times, {}, &TimeSplit::rebalance_s)->rebalance_s();
    if (paid_s > 0) last_rebalance_s_ = paid_s;
    if (laps_ < latest_end_s.size() && elapsed_s_ - last_rebalance_s_ > latest_end_s[laps_])
      facts_.given_up = {laps_, elapsed_s_};
    ++laps_;
    ledger_.add(std::move(lap));
  }

  const RunWatch& watch_;
  Machine machine_;
  StepWindow window_;
  Partitioner partitioner_;
  StepPlanner planner_;
  std::unique_ptr<Trigger> trigger_;
  Timeline timeline_;
  StepLedger ledger_;

  /// Of the step that was planned last.
  std::vector<double> compute_s_;
  /// As they were at each step, since the trigger may be ahead of the laps.
  std::vector<ThresholdRange> thresholds_;
  std::size_t laps_ = 0;
  double elapsed_s_ = 0;
  double last_rebalance_s_ = 0;
  ReplayFacts facts_;
};

}  // namespace

ReplayFacts replay(const Scenario& scenario, const Allowance& allowance, SharedCache& partitions,
                   const StepSink& sink, const RunWatch& watch) {
  const ReplayFacts facts = Replay(scenario, partitions, sink, watch).run(allowance);
  if (watch.ended) watch.ended();
  return facts;
}

}  // namespace ballast
