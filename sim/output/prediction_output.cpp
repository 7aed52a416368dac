#include "sim/output/prediction_output.hpp"

#include <fmt/format.h>

#include "replay/platform/memory.hpp"
#include "sim/output/advice.hpp"
#include "sim/output/range_output.hpp"
#include "sim/output/setup.hpp"
#include "sim/output/units.hpp"
#include "sim/studies/case_row.hpp"

namespace ballast {
namespace {

Json hosts_to_json(const Allocation& allocation) {
  Json hosts = Json::array();
  for (const UsedHost& host : allocation.hosts) {
    hosts.push_back({{"name", host.name},
                     {"ranks", host.ranks},
                     {"cores", host.cores},
                     {"speed_flops_per_s", host.speed_flops_per_s}});
  }
  return hosts;
}

std::string list_hosts(const Allocation& allocation) {
  std::vector<std::string> names;
  names.reserve(allocation.hosts.size());
  for (const UsedHost& host : allocation.hosts) names.push_back(host.name);
  return names.size() <= 4 ? join(names) : fmt::format("{} to {}", names.front(), names.back());
}

std::string side_by_side(const RunSummary& baseline, const RunSummary& balanced) {
  std::string table = fmt::format("{:<26}{:>14}{:>14}\n", "", "baseline", "balanced");
  const auto row = [&](const std::string& label, const auto& show) {
    table += fmt::format("{:<26}{:>14}{:>14}\n", label, show(baseline), show(balanced));
  };
  row("makespan", [](const RunSummary& run) { return show_seconds(run.makespan_s); });
  for (std::size_t i = 0; i < activity_names.size(); ++i) {
    row(fmt::format("  {}", activity_names[i]),
        [=](const RunSummary& run) { return show_seconds(run.time.seconds[i]); });
  }
  row("parallel efficiency", [](const RunSummary& run) { return show_percent(run.parallel_efficiency()); });
  row("rebalances", [](const RunSummary& run) { return run.rebalances; });
  row("migrated agents", [](const RunSummary& run) { return show_count(run.migrated_agents); });
  row("migrated bytes", [](const RunSummary& run) { return show_bytes(run.migrated_bytes); });
  row("imbalance, mean", [](const RunSummary& run) { return fmt::format("{:.2f}", run.imbalance_mean); });
  row("imbalance, max", [](const RunSummary& run) { return fmt::format("{:.2f}", run.imbalance_max); });
  row("messages to other ranks",
      [](const RunSummary& run) { return show_percent(run.external_message_share); });
  row("bytes sent", [](const RunSummary& run) { return show_bytes(run.sent_bytes); });
  row("scanning, of compute", [](const RunSummary& run) { return show_percent(run.scan_share); });
  if (baseline.node_memory_bytes > 0)
    row("memory, fullest node", [](const RunSummary& run) { return show_bytes(run.node_memory_bytes); });
  return table;
}

Json range_to_json(const Prediction& prediction) {
  const auto [quickest, slowest] = std::ranges::minmax(prediction.seeds, {}, &SeedResult::makespan_s);
  Json seeds = Json::array();
  for (const SeedResult& one : prediction.seeds) {
    seeds.push_back({{"seed", one.seed},
                     {"baseline_makespan_s", one.baseline_makespan_s},
                     {"makespan_s", one.makespan_s},
                     {"gain", one.gain()},
                     {"rebalances", one.rebalances}});
  }
  return {{"repeats", prediction.seeds.size()},         {"gain_min", prediction.seeds.front().gain()},
          {"gain_max", prediction.seeds.back().gain()}, {"makespan_min_s", quickest.makespan_s},
          {"makespan_max_s", slowest.makespan_s},       {"seeds", seeds}};
}

std::string describe_range(const Json& range) {
  return fmt::format(
      "over {} seeds the gain is {} to {} and the makespan {} to {}; the median seed is shown\n",
      range.at("repeats").dump(), show_percent(range.at("gain_min")), show_percent(range.at("gain_max")),
      show_seconds(range.at("makespan_min_s")), show_seconds(range.at("makespan_max_s")));
}

Json filtering_to_json(const Prediction& prediction, const Prediction& filtered) {
  const RunSummary& baseline = filtered.baseline.summary;
  const RunSummary& balanced = filtered.balanced.summary;
  const double today_s = prediction.baseline.summary.makespan_s;
  return {{"baseline_makespan_s", baseline.makespan_s},
          {"makespan_s", balanced.makespan_s},
          {"baseline_sent_bytes", json_count(baseline.sent_bytes)},
          {"gain_alone", gain_of(today_s, baseline.makespan_s)},
          {"gain_with_balancing", gain_of(today_s, balanced.makespan_s)}};
}

std::string describe_filtering(const Json& filtering, bool balances) {
  const auto outcome = [&](const char* time, const char* gain) {
    return fmt::format("{} (gain {})", show_seconds(filtering.at(time)), show_percent(filtering.at(gain)));
  };
  return fmt::format(
      "Filtering messages by range (--messages filtered) would make it {}{}.\n",
      outcome("baseline_makespan_s", "gain_alone"),
      balances ? ", and with balancing too " + outcome("makespan_s", "gain_with_balancing") : "");
}

std::optional<std::string> memory_note(const PlatformFile& platform, const RunSummary& run,
                                       std::string_view subject) {
  if (fits_in_memory(platform, run.node_memory_bytes)) return std::nullopt;
  return fmt::format("{} does not fit in memory: its fullest node needs {} and can use {}.", subject,
                     show_bytes(run.node_memory_bytes),
                     show_bytes(usable_memory_fraction * platform.node_memory_bytes.value_or(0)));
}

std::vector<std::string> all_notes(const Scenario& scenario, const Prediction& prediction) {
  std::vector<std::string> notes =
      baseline_notes(prediction.baseline.summary, prediction.baseline.facts, scenario.allocation.ranks());
  for (const Run* run : {&prediction.balanced, &prediction.baseline}) {
    if (const auto note = memory_note(scenario.platform, run->summary,
                                      run == &prediction.baseline ? "The baseline" : "The balanced run"))
      notes.insert(notes.begin(), *note);
  }
  const Policy& policy = scenario.policy;
  if (policy.can_rebalance() && policy.period_steps != policy.essence().period_steps)
    notes.emplace_back("--period has no effect without --trigger periodic.");
  if (policy.can_rebalance() && policy.schedule != policy.essence().schedule)
    notes.emplace_back("--schedule has no effect without --trigger schedule.");
  for (const auto* more : {&scenario.platform.notes, &scenario.allocation.notes, &prediction.notes}) {
    notes.insert(notes.end(), more->begin(), more->end());
  }
  if (!prediction.seeds.empty() && prediction.balanced.summary.rebalances > 0) {
    notes.emplace_back("Part of the balancer's time is a fit, whose error is in the range.");
    if (!scenario.partitions_in_parallel()) notes.push_back(serial_note(scenario.policy));
  }
  return notes;
}

}  // namespace

Answer describe_prediction(const Scenario& scenario, const Prediction& prediction,
                           const std::optional<Prediction>& filtered,
                           const std::optional<TriedRemedy>& remedy) {
  const Allocation& allocation = scenario.allocation;
  const std::size_t ranks = allocation.ranks();
  const double ideal_s = prediction.ideal_makespan_s(allocation);
  const std::string advice = advise(prediction, scenario, remedy);
  const std::vector<std::string> notes = all_notes(scenario, prediction);
  Policy policy = scenario.policy;
  policy.grid_size = policy.grid_size.value_or(prediction.header.grid.cell_size);

  if (!prediction.seeds.empty()) policy.seed = prediction.median_seed().seed;

  const Json setup = setup_of(scenario, prediction.header, prediction.baseline.facts);
  Json json{{"model", prediction.header.model},
            {"engine", setup.at("engine")},
            {"start", setup.at("start")},
            {"trace", scenario.trace.empty() ? Json() : Json(scenario.trace)},
            {"costs", name_of(cost_kinds, prediction.header.costs)},
            {"steps", prediction.baseline.steps.size()},
            {"platform", scenario.platform.name},
            {"ranks", ranks},
            {"policy", policy_to_json(policy)},
            {"baseline", run_to_json(prediction.baseline.summary)},
            {"balanced", run_to_json(prediction.balanced.summary)},
            {"gain", prediction.gain()},
            {"rebalance_steps", prediction.balanced.schedule()},
            {"ideal_makespan_s", ideal_s},
            {"advice", advice},
            {"notes", notes},
            {"hosts", hosts_to_json(allocation)}};

  std::string text =
      fmt::format("{}, {} with {} costs, on {}\n{}{} on {}: {}\n\n", prediction.header.model,
                  count_of(prediction.baseline.steps.size(), "step"),
                  name_of(cost_kinds, prediction.header.costs), scenario.platform.name, show_setup(setup),
                  count_of(ranks, "rank"), count_of(allocation.hosts.size(), "host"), list_hosts(allocation));
  text += side_by_side(prediction.baseline.summary, prediction.balanced.summary);
  const std::optional<Uncertainty>& uncertainty = prediction.uncertainty;
  text += fmt::format("\ngain {}{}, ideal makespan {}\n", show_percent(prediction.gain()),
                      uncertainty ? fmt::format(" (likely {})", show_gains(uncertainty->gain)) : "",
                      show_seconds(ideal_s));
  if (uncertainty) {
    json["uncertainty"] = uncertainty_to_json(*uncertainty);
    text += describe_uncertainty(*uncertainty);
  }
  if (remedy) json["tried"] = {{"flags", remedy->flags}, {"makespan_s", remedy->makespan_s}};
  if (prediction.seeds.size() > 1) text += describe_range(json["range"] = range_to_json(prediction));
  if (policy.trigger == "oracle" && prediction.balanced.summary.rebalances > 0)
    text += fmt::format("the oracle's run is --trigger schedule --schedule {}\n",
                        fmt::join(prediction.balanced.schedule(), ","));
  text += advice + "\n";
  if (filtered)
    text += describe_filtering(json["filtering"] = filtering_to_json(prediction, *filtered),
                               policy.can_rebalance());
  text += show_notes(notes);
  return {json, text};
}

}  // namespace ballast
