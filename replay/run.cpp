#include "replay/run.hpp"

#include <deque>

#include "balance/first_placement.hpp"
#include "replay/step_planner.hpp"
#include "replay/timeline.hpp"

namespace ballast {
namespace {

/// A trace under a policy's trigger.
class TraceScript : public Script {
 public:
  TraceScript(const Policy& policy, StepWindow& window, Partitioner& partitioner, const StepSink& sink,
              const RunWatch& watch)
      : window_(window),
        sink_(sink),
        watch_(watch),
        planner_(policy, window, partitioner),
        trigger_(make_trigger(
            policy, guess_rebalance_s(window.header(), window.now(), policy, partitioner.options()))) {}

  std::vector<Stage> next_step(std::span<const TimeSplit> times) override {
    if (!times.empty() && !window_.advance()) return {};
    const std::vector<double> compute_s = seconds_of(times, Activity::compute);
    const bool with_tiles = watch_.wants_tiles && is_pictured(window_.index(), window_.steps());
    PlannedStep& planned = open_.emplace_back(planner_.plan(fires(times, compute_s), compute_s, with_tiles));
    if (watch_.planned) watch_.planned(planned);
    return std::move(planned.stages);
  }

  void spent(Rank rank, Activity activity, double seconds) override {
    if (watch_.spent) watch_.spent(rank, activity, seconds);
  }

  void step_done(std::span<const TimeSplit> times, std::span<const double> end_s) override {
    PlannedStep& step = open_.front();
    for (Rank rank = 0; rank < step.ranks.size(); ++rank) {
      step.ranks[rank].time = times[rank];
      step.ranks[rank].end_s = end_s[rank];
    }
    sum_up(step.ranks, step.record);
    sink_(step.record, step.ranks);
    open_.pop_front();
  }

  [[nodiscard]] const Trigger& trigger() const { return *trigger_; }

 private:
  bool fires(std::span<const TimeSplit> times, std::span<const double> compute_s) {
    double rebalance_s = 0;
    for (const TimeSplit& time : times) rebalance_s += time.rebalance_s() / static_cast<double>(times.size());
    const std::vector<double> agents = planner_.agents_now();
    if (window_.header().sampled)
      return trigger_->fires(
          {window_.index(), planner_.coming_compute_s(), agents, agents, rebalance_s, true});
    return !times.empty() &&
           trigger_->fires({window_.index() - 1, compute_s, planner_.agents_before(), agents, rebalance_s});
  }

  StepWindow& window_;
  const StepSink& sink_;
  const RunWatch& watch_;
  StepPlanner planner_;
  std::unique_ptr<Trigger> trigger_;
  std::deque<PlannedStep> open_;
};

}  // namespace

ReplayFacts replay(const Scenario& scenario, SharedCache& partitions, const StepSink& sink,
                   const RunWatch& watch) {
  Machine machine(scenario.platform, scenario.allocation);
  StepWindow window(scenario.trace, scenario.policy);
  Partitioner partitioner(scenario, window, machine, partitions);
  TraceScript script(scenario.policy, window, partitioner, sink, watch);
  Timeline timeline(machine, scenario.allocation, scenario.platform.network, scenario.network_detail);
  timeline.run(script);
  if (watch.ended) watch.ended();
  return {timeline.folded(), script.trigger().same_thresholds()};
}

}  // namespace ballast
