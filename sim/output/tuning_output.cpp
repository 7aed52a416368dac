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
  if (policy.has_threshold()) keys.emplace_back("threshold");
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

std::string flags_of(const Policy& policy) {
  std::string flags;
  const Json values = policy_to_json(policy);
  for (const std::string& key : telling_keys(policy))
    flags += fmt::format(" {} {}", flag_of(key), show_value(values.at(key)));
  return flags;
}

Json over_seeds_to_json(const OverSeeds& all) {
  const auto [quickest, slowest] = std::ranges::minmax(all.seeds, {}, &SeedResult::makespan_s);
  Json json = policy_to_json(all.first.policy);
  json.update(Json{{"makespan_s", all.mean_s()},
                   {"baseline_makespan_s", all.mean_baseline_s()},
                   {"gain", gain_of(all.mean_baseline_s(), all.mean_s())},
                   {"seeds", all.seeds.size()},
                   {"makespan_min_s", quickest.makespan_s},
                   {"makespan_max_s", slowest.makespan_s}});
  return json;
}

std::string show_time(const OverSeeds& all) {
  if (all.seeds.size() == 1) return show_seconds(all.mean_s());
  const auto [quickest, slowest] = std::ranges::minmax(all.seeds, {}, &SeedResult::makespan_s);
  return fmt::format("{} over {} other seeds ({} to {})", show_seconds(all.mean_s()), all.seeds.size(),
                     show_seconds(quickest.makespan_s), show_seconds(slowest.makespan_s));
}

std::string advice_on(const Tuning& tuning, const Uncertainty& uncertainty) {
  const OverSeeds& pick = tuning.recommended;
  const std::string flags = flags_of(pick.first.policy);
  const std::string luck = flags == flags_of(tuning.best.policy)
                               ? ""
                               : fmt::format(" The first row owes its place to its seed: it takes {}.",
                                             show_time(tuning.best_over_seeds));
  if (!pick.first.policy.can_rebalance())
    return fmt::format("Do not balance this run: nothing that was tried beats the {} of{}.{}",
                       show_seconds(pick.mean_s()), flags, luck);
  if (uncertainty.gain.holds(0))
    return fmt::format("{}. The best found is{}, which takes {}.{}", too_close_to_call(uncertainty), flags,
                       show_time(pick), luck);
  return fmt::format("Use{}: it takes {}, which gains {} on the baseline ({}).{}", flags, show_time(pick),
                     show_percent(gain_of(pick.mean_baseline_s(), pick.mean_s())),
                     show_gains(uncertainty.gain), luck);
}

/// The range of the recommended case, around its mean over the seeds.
Uncertainty range_of(Scenario scenario, const Header& header, const Tuning& tuning) {
  const OverSeeds& pick = tuning.recommended;
  scenario.policy = pick.first.policy;
  Figures::Totals baseline = tuning.baseline.totals;
  Figures::Totals balanced = pick.first.figures.totals;
  baseline.summary.makespan_s = pick.mean_baseline_s();
  balanced.summary.makespan_s = pick.mean_s();
  return uncertainty_of(scenario, header, baseline.figures(), balanced.figures(), pick.seeds);
}

/// Each value that no replay had, with the reason.
std::vector<std::string> unsearched_values(const Tuning& tuning, std::span<const Policy> policies) {
  std::map<std::string, std::map<Json, bool>> is_searched;
  for (std::size_t i = 0; i < policies.size(); ++i) {
    const Json values = policy_to_json(policies[i]);
    for (const std::string& key : telling_keys(policies[i]))
      is_searched[key][values.at(key)] |= tuning.is_searched[i];
  }
  std::vector<std::string> gaps;
  for (const auto& [key, values] : is_searched) {
    std::vector<std::string> missed;
    for (const auto& [value, was_searched] : values) {
      if (!was_searched) missed.push_back(show_value(value));
    }
    if (!missed.empty())
      gaps.push_back(fmt::format(
          "{} {} not searched, as other cases promised more; a larger --replays or a sweep goes on.",
          flag_of(key), join(missed) + (missed.size() > 1 ? " were" : " was")));
  }
  if (!is_searched.contains("tolerance"))
    gaps.emplace_back("--tolerance was not searched, as none of these balancers has one.");
  if (!is_searched.contains("threshold") && !is_searched.contains("period"))
    gaps.emplace_back("--threshold was not searched, as this trigger has none.");
  return gaps;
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
  if (tuning.is_oracle_brief)
    notes.emplace_back(
        "The oracle only tried to leave out the last rebalance, as PHG is slow; --oracle searches all "
        "schedules.");
  if (!best.policy.can_rebalance()) return notes;
  if (!best.partitions_in_parallel()) notes.push_back(serial_note(best.policy));
  return notes;
}

}  // namespace

Answer describe_tuning(Scenario scenario, const TraceSummary& trace, const Tuning& tuning,
                       const Searched& searched) {
  const std::size_t cases = searched.cases;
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
  const Uncertainty recommended_range = range_of(scenario, trace.header, tuning);
  Json recommended = over_seeds_to_json(tuning.recommended);
  recommended.update(ranges_to_json(recommended_range));
  const std::string advice = advice_on(tuning, recommended_range);
  std::vector<std::string> notes = notes_on(scenario, trace, tuning);
  std::ranges::copy(searched.notes, std::back_inserter(notes));
  std::ranges::copy(unsearched_values(tuning, searched.policies), std::back_inserter(notes));
  Json json{{"model", trace.header.model},
            {"engine", setup.at("engine")},
            {"start", setup.at("start")},
            {"trace", scenario.trace},
            {"platform", scenario.platform.name},
            {"ranks", scenario.allocation.ranks()},
            {"cases", cases},
            {"replays", tuning.replays},
            {"given_up", tuning.given_up},
            {"seed_replays", tuning.seed_replays},
            {"recommended", recommended},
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
  std::string text = fmt::format(
      "{} on {} with {}: {} for {}\n{}\n{}\n{}\nWithin 2% of the first row, of the cases tried: {}.\n",
      trace.header.model, scenario.platform.name, count_of(scenario.allocation.ranks(), "rank"),
      count_of(tuning.replays, "replay"), count_of(cases, "case"), show_setup(setup), show_quickest(tuning),
      advice, show_near(json["within_2_percent"]));
  if (tuning.oracle) {
    // The best trigger's own schedule is one that was found, too.
    const double oracle_s = std::min(best_s, tuning.oracle->makespan_s());
    json.update(Json{{"oracle_makespan_s", oracle_s}, {"oracle_distance", excess_of(best_s, oracle_s)}});
    if (!tuning.is_oracle_brief)
      text += fmt::format(
          "That row is {} above the oracle's {}, the best schedule found with knowledge of the future.\n",
          show_percent(json["oracle_distance"]), show_seconds(oracle_s));
  }
  text += fmt::format("It is {} above the ideal {}.\n{}{}", show_percent(json["ideal_distance"]),
                      show_seconds(ideal_s), describe_uncertainty(recommended_range), show_notes(notes));
  return {json, text};
}

}  // namespace ballast
