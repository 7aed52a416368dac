#include "replay/run.hpp"

#include "balance/first_placement.hpp"
#include "replay/jobs/lap_runner.hpp"
#include "replay/partition/partitioner.hpp"
#include "replay/platform/memory.hpp"
#include "replay/steps/step_planner.hpp"
#include "replay/timing/free_run.hpp"
#include "replay/timing/step_ledger.hpp"

namespace ballast {
namespace {

/// With fewer, a step is quicker to simulate than to hand to another process.
constexpr std::size_t least_ranks_for_batches = 64;

/// What each rank computes for, where each has a core of constant speed.
std::vector<double> work_s_of(std::span<const Stage> stages, Activity activity,
                              std::span<const double> speeds_flops_per_s) {
  std::vector<double> seconds(speeds_flops_per_s.size());
  for (const Stage& stage : stages) {
    for (Rank rank = 0; stage.activity == activity && rank < stage.flops.size(); ++rank)
      seconds[rank] += static_cast<double>(stage.repeats) * stage.flops[rank] / speeds_flops_per_s[rank];
  }
  return seconds;
}

/// A trace under a policy's trigger.
class Replay {
 public:
  Replay(const Scenario& scenario, SharedCache& partitions, const StepSink& sink, const RunWatch& watch)
      : watch_(watch),
        allocation_(scenario.allocation),
        machine_(scenario),
        window_(scenario.trace, scenario.engine, scenario.policy),
        partitioner_(scenario, scenario.policy, scenario.partitions_in_parallel(), window_, machine_,
                     partitions),
        planner_(scenario.policy, window_, partitioner_),
        trigger_(make_trigger(scenario.policy, guess_rebalance_s(window_.header(), window_.now(),
                                                                 scenario.policy, partitioner_.options()))),
        timeline_(machine_, scenario, static_cast<bool>(watch.spent)),
        ledger_(sink, watch),
        is_used_(scenario.allocation.ranks()) {}

  ReplayFacts run(const Allowance& allowance) {
    latest_end_s_ = allowance.latest_end_s;
    planner_.ends_in_load_exchange() ? run_in_laps(allowance.cores) : run_freely();
    facts_.blocks = planner_.blocks();
    if (window_.header().orders_calls) facts_.tasks = window_.now().cells.size();
    facts_.unused_ranks = static_cast<std::size_t>(std::count(is_used_.begin(), is_used_.end(), false));
    return facts_;
  }

 private:
  void run_in_laps(std::size_t cores) {
    const bool plans_ahead = !machine_.must_simulate_compute() && !trigger_->needs_rebalance_time() &&
                             is_used_.size() >= least_ranks_for_batches;
    LapRunner runner(timeline_, plans_ahead ? cores : 0, [&](Lap lap) {
      if (facts_.given_up) return;
      learn_from(lap, elapsed_s_ + lap.duration_s());
      ledger_.add(std::move(lap));
    });
    LapCutter cutter;
    do {
      runner.submit(cutter.lap_of(plan_step()));
    } while (!facts_.given_up && window_.advance());
    if (!facts_.given_up) runner.submit(cutter.last_lap());
    if (!facts_.given_up) runner.finish();
  }

  void run_freely() {
    FreeRun run(timeline_, is_used_.size());
    const auto take_finished = [&] {
      for (std::optional<Lap> step; !facts_.given_up && (step = run.take());) {
        learn_from(*step, step->duration_s());
        ledger_.add_whole(*step);
      }
    };
    do {
      // No rank gets through the sharing before all have ended the last step, so the trigger has its times.
      if (const std::optional<StepLoad> load = load_for_trigger(); load && trigger_->looks(*load))
        run.feed(shown(planner_.share_loads()), false);
      take_finished();
      run.feed(plan_step(), true);
      take_finished();
    } while (!facts_.given_up && window_.advance());
    if (!facts_.given_up) run.drain();
    take_finished();
  }

  [[nodiscard]] std::vector<Stage> shown(std::vector<Stage> stages) const {
    if (watch_.staged) watch_.staged(stages);
    return stages;
  }

  std::vector<Stage> plan_step() {
    const bool with_tiles = watch_.wants_tiles && is_pictured(window_.index(), window_.steps());
    PlannedStep planned = planner_.plan(fires(), compute_s_, with_tiles);
    planned.record.node_memory_bytes = fullest_node_bytes(allocation_, planned.data_bytes);
    if (watch_.planned) watch_.planned(planned);
    std::vector<Stage> stages = shown(std::move(planned.stages));
    compute_s_ = work_s_of(stages, Activity::compute, partitioner_.options().speeds_flops_per_s);
    facts_.partitioning_s +=
        std::ranges::max(work_s_of(stages, Activity::balancing, partitioner_.options().speeds_flops_per_s));
    facts_.packing_s +=
        std::ranges::max(work_s_of(stages, Activity::migration, partitioner_.options().speeds_flops_per_s));
    thresholds_.push_back(trigger_->same_thresholds());
    for (Rank rank = 0; rank < is_used_.size(); ++rank)
      is_used_[rank] = is_used_[rank] || planned.ranks[rank].has_work();
    ledger_.open(std::move(planned));
    return stages;
  }

  /// With the number of its step alone. There is none before the first step, unless that is a snapshot.
  [[nodiscard]] std::optional<StepLoad> load_for_trigger() const {
    if (window_.header().sampled) return StepLoad{.step = window_.index(), .is_snapshot = true};
    return window_.index() > 0 ? std::optional(StepLoad{.step = window_.index() - 1}) : std::nullopt;
  }

  bool fires() {
    const std::optional<StepLoad> load = load_for_trigger();
    if (!load) return false;
    const std::vector<double> agents = planner_.agents_now();
    if (window_.engine().balances_agents && !trigger_->needs_rebalance_time())
      return trigger_->fires({load->step, agents, agents, agents, rebalance_s_, load->is_snapshot});
    if (load->is_snapshot)
      return trigger_->fires({load->step, planner_.coming_compute_s(), agents, agents, rebalance_s_, true});
    return trigger_->fires({load->step, compute_s_, planner_.agents_before(), agents, rebalance_s_});
  }

  void learn_from(const Lap& lap, double end_s) {
    facts_.folded |= lap.folded;
    if (machine_.must_simulate_compute()) compute_s_ = seconds_of(lap.times, Activity::compute);
    rebalance_s_ = mean_rebalance_s(lap.times);
    elapsed_s_ = end_s;
    if (laps_ < thresholds_.size()) facts_.thresholds = thresholds_[laps_];
    const double paid_s = std::ranges::max_element(lap.times, {}, &TimeSplit::rebalance_s)->rebalance_s();
    if (paid_s > 0) last_rebalance_s_ = paid_s;
    if (laps_ < latest_end_s_.size() && elapsed_s_ - last_rebalance_s_ > latest_end_s_[laps_])
      facts_.given_up = {laps_, elapsed_s_};
    ++laps_;
  }

  const RunWatch& watch_;
  const Allocation& allocation_;
  Machine machine_;
  StepWindow window_;
  Partitioner partitioner_;
  StepPlanner planner_;
  std::unique_ptr<Trigger> trigger_;
  Timeline timeline_;
  StepLedger ledger_;
  std::vector<bool> is_used_;
  std::span<const double> latest_end_s_;

  /// Of the step that was planned last.
  std::vector<double> compute_s_;
  /// As they were at each step, since the trigger may be ahead of the laps.
  std::vector<ThresholdRange> thresholds_;
  std::size_t laps_ = 0;
  double elapsed_s_ = 0;
  /// The mean over the ranks in the last lap, and the most in the last lap that had any.
  double rebalance_s_ = 0;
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
