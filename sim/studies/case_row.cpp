#include "sim/studies/case_row.hpp"

#include "replay/predict.hpp"

namespace ballast {

Json json_count(double count) {
  const double whole = snap_to_whole(count);
  return whole == std::floor(whole) && whole < 0x1p53 ? Json(static_cast<std::uint64_t>(whole)) : Json(count);
}

Json run_to_json(const RunSummary& run) {
  Json json{{"makespan_s", run.makespan_s}};
  for (std::size_t i = 0; i < activity_names.size(); ++i)
    json[fmt::format("{}_s", activity_names[i])] = run.time.seconds[i];
  json.update(Json{{"rebalances", run.rebalances},
                   {"migrated_agents", json_count(run.migrated_agents)},
                   {"migrated_bytes", json_count(run.migrated_bytes)},
                   {"imbalance_mean", run.imbalance_mean},
                   {"imbalance_max", run.imbalance_max},
                   {"external_message_share", run.external_message_share},
                   {"sent_bytes", json_count(run.sent_bytes)},
                   {"scan_share", run.scan_share},
                   {"node_memory_bytes",
                    run.node_memory_bytes > 0 ? json_count(std::round(run.node_memory_bytes)) : Json()},
                   {"load_balance", run.load_balance()},
                   {"communication_efficiency", run.communication_efficiency()},
                   {"parallel_efficiency", run.parallel_efficiency()}});
  return json;
}

Json ranges_to_json(const Ranges& ranges) {
  return {{"makespan_low_s", ranges.makespan_s.low},
          {"makespan_high_s", ranges.makespan_s.high},
          {"gain_low", ranges.gain.low},
          {"gain_high", ranges.gain.high},
          {"baseline_makespan_low_s", ranges.baseline_makespan_s.low},
          {"baseline_makespan_high_s", ranges.baseline_makespan_s.high}};
}

Json case_row(Json settings, const Figures& baseline, const Figures& balanced, const Ranges& ranges) {
  Json figures{
      {"makespan_s", balanced.makespan_s()},
      {"baseline_makespan_s", baseline.makespan_s()},
      {"gain", gain_of(baseline.makespan_s(), balanced.makespan_s())},
      {"ideal_makespan_s", std::min(baseline.totals.ideal_makespan_s, balanced.totals.ideal_makespan_s)}};
  figures.update(run_to_json(balanced.totals.summary));
  figures["folded"] = baseline.totals.facts.folded || balanced.totals.facts.folded;

  figures["unused_ranks"] = baseline.totals.facts.unused_ranks;
  figures.update(ranges_to_json(ranges));
  figures["baseline_parallel_efficiency"] = baseline.totals.summary.parallel_efficiency();

  std::string error = baseline.error.empty() ? balanced.error : baseline.error;
  for (std::size_t end = error.find('\n'); end != std::string::npos; end = error.find('\n'))
    error.replace(end, error.find_first_not_of(" \n", end) - end, "; ");
  for (const auto& figure : figures.items()) settings[figure.key()] = error.empty() ? figure.value() : Json();
  settings["error"] = error.empty() ? Json() : Json(error);
  return settings;
}

Json policy_columns(Policy policy, double cell_size) {
  if (cell_size > 0) policy.grid_size = policy.grid_size.value_or(cell_size);
  return policy_to_json(policy);
}

}  // namespace ballast
