#include "balance/run_log.hpp"

#include <algorithm>
#include <vector>

#include "balance/trigger.hpp"

namespace ballast {

std::vector<double> seconds_of(std::span<const TimeSplit> times, Activity activity) {
  std::vector<double> seconds;
  seconds.reserve(times.size());
  for (const TimeSplit& time : times) seconds.push_back(time[activity]);
  return seconds;
}

double mean_rebalance_s(std::span<const TimeSplit> times) {
  double mean_s = 0;
  for (const TimeSplit& time : times) mean_s += time.rebalance_s() / static_cast<double>(times.size());
  return mean_s;
}

void sum_up(std::span<const RankRecord> ranks, StepRecord& step, std::vector<double>& computed_s) {
  computed_s.resize(ranks.size());
  RankRecord sum;
  std::vector<double> compute_s;
  step.empty_ranks = 0;
  for (const RankRecord& rank : ranks) {
    sum.time.add(rank.time, 1 / static_cast<double>(ranks.size()));
    sum.end_s = std::max(sum.end_s, rank.end_s);
    for (const auto amount :
         {&RankRecord::agents, &RankRecord::cells, &RankRecord::own_flops, &RankRecord::scan_flops,
          &RankRecord::messages, &RankRecord::external_messages, &RankRecord::sent_bytes,
          &RankRecord::migrated_agents, &RankRecord::migrated_bytes}) {
      sum.*amount += rank.*amount;
    }
    step.most_compute_s =
        std::max(step.most_compute_s, computed_s[compute_s.size()] += rank.time[Activity::compute]);
    compute_s.push_back(rank.time[Activity::compute]);
    if (rank.cells == 0) ++step.empty_ranks;
  }
  step.ranks = sum;
  step.imbalance = imbalance_of(compute_s);
}

RunSummary summarise(std::span<const StepRecord> steps) {
  RunSummary run;
  double imbalance_sum = 0;
  double messages = 0;
  double external_messages = 0;
  double scan_flops = 0;
  double flops = 0;
  for (const StepRecord& step : steps) {
    run.makespan_s = step.ranks.end_s;
    run.most_compute_s = step.most_compute_s;
    run.time.add(step.ranks.time);
    run.rebalances += step.rebalanced ? 1 : 0;
    run.migrated_agents += step.ranks.migrated_agents;
    run.migrated_bytes += step.ranks.migrated_bytes;
    run.imbalance_max = std::max(run.imbalance_max, step.imbalance);
    run.node_memory_bytes = std::max(run.node_memory_bytes, step.node_memory_bytes);
    imbalance_sum += step.imbalance;
    run.sent_bytes += step.ranks.sent_bytes;
    scan_flops += step.ranks.scan_flops;
    flops += step.ranks.own_flops + step.ranks.scan_flops;
    messages += step.ranks.messages;
    external_messages += step.ranks.external_messages;
  }
  if (!steps.empty()) run.imbalance_mean = imbalance_sum / static_cast<double>(steps.size());
  if (flops > 0) run.scan_share = scan_flops / flops;
  if (messages > 0) run.external_message_share = std::min(1.0, external_messages / messages);
  return run;
}

}  // namespace ballast
