#include "sim/output/tuning_output.hpp"

#include <set>

#include "balance/balancer.hpp"
#include "sim/output/prediction_output.hpp"
#include "sim/output/range_output.hpp"
#include "sim/output/setup.hpp"
#include "sim/output/units.hpp"
#include "sim/studies/case_row.hpp"

namespace ballast {
namespace {

constexpr std::size_t cases_shown = 10;

/// The searched keys that can change a run under this policy.
std::vector<std::string> telling_keys(const Policy& policy) {
  std::vector<std::string> keys{"balancer", "grid_size"};
  if (!policy.can_rebalance()) return keys;
  if (policy.trigger == "threshold" || policy.trigger == "overload") keys.emplace_back("threshold");
  if (policy.trigger == "periodic") keys.emplace_back("period");
  if (balancer_kind(policy.balancer).uses_tolerance) keys.emplace_back("tolerance");
  return keys;
}

Json row_of(const Tried& tried) {
  Json row = policy_to_json(tried.policy);
  const bool failed = !tried.figures.error.empty();
  const Json figures = run_to_json(tried.figures.totals.summary);
  for (const auto& figure : figures.items()) row[figure.key()] = failed ? Json() : figure.value();
  row["error"] = failed ? Json(split(tried.figures.error, '\n')[0]) : Json();
  return row;
}

/// Each key's values among the cases that come near the best, in rising order.
Json values_near(const Tuning& tuning) {
  std::map<std::string, std::set<Json>> values;
  const auto take = [&](const Tried& tried) {
    if (!tried.figures.error.empty() ||
        tried.figures.makespan_s() > (1 + near_best_fraction) * tuning.best.figures.makespan_s())
      return;
    const Json policy = policy_to_json(tried.policy);
    for (const std::string& key : telling_keys(tried.policy)) values[key].insert(policy.at(key));
  };
  take(tuning.best);
  std::ranges::for_each(tuning.tried, take);
  return values;
}

std::string show_near(const Json& near) {
  std::vector<std::string> parts;
  for (const auto& [key, values] : near.items()) {
    std::vector<std::string> words;
    for (const Json& value : values) words.push_back(show_value(value));
    const bool is_range = values.size() > 1 && key != "balancer";
    parts.push_back(
        fmt::format("{} {}", flag_of(key), is_range ? words.front() + " to " + words.back() : join(words)));
  }
  return join(parts, "; ");
}

std::string show_quickest(const Tuning& tuning) {
  const std::string patience = tuning.tried[0].policy.trigger == "periodic" ? "period" : "threshold";
  const std::vector<std::string> columns{"balancer", "grid_size", patience, "tolerance"};
  std::vector<std::vector<std::string>> table{columns};
  table[0].insert(table[0].end(), {"makespan", "over the best", "rebalances"});
  for (const Tried& tried : tuning.tried) {
    if (table.size() > cases_shown || !tried.figures.error.empty()) break;
    const Json policy = policy_to_json(tried.policy);
    const std::vector<std::string> telling = telling_keys(tried.policy);
    std::vector<std::string>& line = table.emplace_back();
    for (const std::string& key : columns)
      line.push_back(std::ranges::count(telling, key) > 0 ? show_value(policy.at(key)) : "-");
    line.insert(line.end(),
                {show_seconds(tried.figures.makespan_s()),
                 show_percent(excess_of(tried.figures.makespan_s(), tuning.best.figures.makespan_s())),
                 std::to_string(tried.figures.totals.summary.rebalances)});
  }
  return show_table(table);
}

std::string advice_on(const Tuning& tuning, const Uncertainty& uncertainty) {
  const Policy& policy = tuning.best.policy;
  std::string flags;
  const Json values = policy_to_json(policy);
  for (const std::string& key : telling_keys(policy))
    flags += fmt::format(" {} {}", flag_of(key), show_value(values.at(key)));
  const double makespan_s = tuning.best.figures.makespan_s();
  if (!policy.can_rebalance())
    return fmt::format("Do not balance this run: nothing that was tried beats the {} of{}.",
                       show_seconds(makespan_s), flags);
  if (uncertainty.gain.holds(0))
    return fmt::format("{}. The best found is{}, which takes {}.", too_close_to_call(uncertainty), flags,
                       show_seconds(makespan_s));
  return fmt::format(
      "Use{}: it takes {}, which gains {} on the baseline ({}).", flags, show_seconds(makespan_s),
      show_percent(gain_of(tuning.baseline.makespan_s(), makespan_s)), show_gains(uncertainty.gain));
}

std::vector<std::string> notes_on(const Scenario& best, const TraceSummary& trace, const Tuning& tuning) {
  std::vector<std::string> notes =
      baseline_notes(tuning.baseline.totals.summary, tuning.baseline.totals.facts, best.allocation.ranks());
  const std::vector<std::string> of_trace = trace_notes(trace.header, best.engine, best.policy);
  for (const auto* more : {&of_trace, &best.platform.notes, &best.allocation.notes})
    notes.insert(notes.end(), more->begin(), more->end());
  if (tuning.best.figures.totals.facts.folded) notes.emplace_back(folding_note);
  if (const std::string& error = tuning.tried.back().figures.error; !error.empty())
    notes.push_back(fmt::format("Some cases could not be replayed: {}.", split(error, '\n')[0]));
  if (tuning.given_up > 0)
    notes.push_back(fmt::format("Not listed: {} given up part of the way, too far behind the best.",
                                count_of(tuning.given_up, "case")));
  if (!best.policy.can_rebalance()) return notes;
  if (!best.partitions_in_parallel()) notes.push_back(serial_note(best.policy));
  notes.emplace_back(
      "The best of many cases owes something to luck, so prefer a setting in the middle of those near it; "
      "'ballast predict --repeats 5' shows its spread over the partitioner's seeds.");
  return notes;
}

}  // namespace

Answer describe_tuning(Scenario scenario, const TraceSummary& trace, const Tuning& tuning,
                       std::size_t cases) {
  scenario.policy = tuning.best.policy;
  const double best_s = tuning.best.figures.makespan_s();
  const double ideal_s =
      std::min(tuning.baseline.totals.ideal_makespan_s, tuning.best.figures.totals.ideal_makespan_s);
  Json best = policy_to_json(scenario.policy);
  best.update(Json{{"makespan_s", best_s},
                   {"baseline_makespan_s", tuning.baseline.makespan_s()},
                   {"gain", gain_of(tuning.baseline.makespan_s(), best_s)},
                   {"rebalances", tuning.best.figures.totals.summary.rebalances}});
  Json tried = Json::array();
  const Json setup = setup_of(scenario, trace.header, tuning.baseline.totals.facts);
  for (const Tried& one : tuning.tried) tried.emplace_back(row_of(one))["engine"] = scenario.engine.name;

  const Uncertainty uncertainty = uncertainty_of(scenario, trace.header, tuning.baseline.totals.figures(),
                                                 tuning.best.figures.totals.figures());
  const std::string advice = advice_on(tuning, uncertainty);
  const std::vector<std::string> notes = notes_on(scenario, trace, tuning);
  Json json{{"model", trace.header.model},
            {"engine", setup.at("engine")},
            {"start", setup.at("start")},
            {"trace", scenario.trace},
            {"platform", scenario.platform.name},
            {"ranks", scenario.allocation.ranks()},
            {"cases", cases},
            {"replays", tuning.replays},
            {"given_up", tuning.given_up},
            {"best", best},
            {"uncertainty", uncertainty_to_json(uncertainty)},
            {"within_2_percent", values_near(tuning)},
            {"oracle_makespan_s", nullptr},
            {"oracle_distance", nullptr},
            {"ideal_makespan_s", ideal_s},
            {"ideal_distance", excess_of(best_s, ideal_s)},
            {"advice", advice},
            {"notes", notes},
            {"tried", tried}};
  std::string text =
      fmt::format("{} on {} with {}: {} for {}\n{}\n{}\n{}\nWithin 2% of that, of the cases tried: {}.\n",
                  trace.header.model, scenario.platform.name, count_of(scenario.allocation.ranks(), "rank"),
                  count_of(tuning.replays, "replay"), count_of(cases, "case"), show_setup(setup),
                  show_quickest(tuning), advice, show_near(json["within_2_percent"]));
  if (tuning.oracle) {
    // The best trigger's own schedule is one that was found, too.
    const double oracle_s = std::min(best_s, tuning.oracle->makespan_s());
    json.update(Json{{"oracle_makespan_s", oracle_s}, {"oracle_distance", excess_of(best_s, oracle_s)}});
    text +=
        fmt::format("It is {} above the oracle's {}, the best schedule found with knowledge of the future.\n",
                    show_percent(json["oracle_distance"]), show_seconds(oracle_s));
  }
  text += fmt::format("It is {} above the ideal {}.\n{}{}", show_percent(json["ideal_distance"]),
                      show_seconds(ideal_s), describe_uncertainty(uncertainty), show_notes(notes));
  return {json, text};
}

}  // namespace ballast
