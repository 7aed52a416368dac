#include "sim/output/plan_output.hpp"

#include "replay/predict.hpp"
#include "sim/output/plan_advice.hpp"
#include "sim/output/range_output.hpp"
#include "sim/output/units.hpp"
#include "sim/studies/case_row.hpp"

namespace ballast {
namespace {

template <class Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

Json row_of(const Pick& pick, const Goal& goal) {
  const Offer& offer = *pick.offer;
  const std::optional<Cost>& cost = offer.cost;
  return {{"platform", pick.sizing->candidate().name},
          {"nodes", offer.nodes},
          {"ranks", offer.ranks},
          {"run", offer.balanced ? "balanced" : "baseline"},
          {"makespan_s", offer.makespan_s()},
          {"ideal_makespan_s", offer.efficiency * offer.makespan_s()},
          {"efficiency", offer.efficiency},
          {"cost", cost ? Json(cost->total()) : Json()},
          {"energy_j", or_null(offer.run.energy_j)},
          {"rebalances", offer.run.summary.rebalances},
          {"meets_goal", offer.meets(goal)},
          {"sent_bytes", json_count(offer.run.summary.sent_bytes)},
          {"scan_share", offer.run.summary.scan_share},
          {"unused_ranks", offer.run.facts.unused_ranks},
          {"makespan_low_s", offer.likely_s().low},
          {"makespan_high_s", offer.likely_s().high},
          {"node_memory_bytes", json_count(std::round(offer.run.summary.node_memory_bytes))},
          {"fits", offer.fits},
          {"purchase_cost", cost ? Json(cost->purchase) : Json()},
          {"energy_cost", cost && pick.sizing->candidate().pricing.years ? Json(cost->energy) : Json()},
          {"parallel_efficiency", offer.run.summary.parallel_efficiency()}};
}

std::string table_of(const Sizing& sizing, const Goal& goal) {
  std::vector<std::vector<std::string>> rows{{"nodes", "ranks", "baseline", "efficiency", "cost", "energy",
                                              "balanced", "efficiency", "cost", "energy", "memory"}};
  for (const auto& [nodes, both] : sizing.offers()) {
    rows.push_back({std::to_string(nodes), std::to_string(both[0].ranks)});
    for (const Offer& offer : both) {
      rows.back().insert(rows.back().end(), {(offer.meets(goal) ? "* " : (offer.fits ? "" : "! ")) +
                                                 show_seconds(offer.makespan_s()),
                                             show_percent(offer.run.summary.parallel_efficiency()),
                                             offer.cost ? show_money(offer.cost->total(), "") : "-",
                                             offer.run.energy_j ? show_energy(*offer.run.energy_j) : "-"});
    }
    rows.back().push_back(
        show_bytes(std::max(both[0].run.summary.node_memory_bytes, both[1].run.summary.node_memory_bytes)));
  }
  return fmt::format("{}\n{}\n", sizing.candidate().name, show_table(rows));
}

/// What it needs for the deadline, what was quoted, and the size that it puts forward.
Json cluster_to_json(const Planning& planning, const Sizing& sizing) {
  const Needs needs(planning, sizing, planning.goal());
  const Candidate& candidate = sizing.candidate();
  Pick own;
  for (const Goal& goal :
       {planning.standard(), planning.goal(), Goal{.budget = planning.goal().budget}, Goal{}}) {
    if (!own) own = best_for({&sizing, 1}, goal);
  }
  return {{"platform", candidate.name},
          {"baseline_nodes", needs.baseline ? Json(needs.baseline->nodes) : Json()},
          {"balanced_nodes", needs.balanced ? Json(needs.balanced->nodes) : Json()},
          {"nodes_saved", or_null(needs.nodes_saved())},
          {"recut_nodes", needs.recut ? Json(needs.recut->offer.nodes) : Json()},
          {"node_price", or_null(candidate.pricing.node)},
          {"is_rented", candidate.pricing.hourly},
          {"years", or_null(candidate.pricing.years)},
          {"memory_bytes", or_null(candidate.platform.node_memory_bytes)},
          {"choice", own ? row_of(own, planning.goal()) : Json()}};
}

/// The gravest gaps first.
std::vector<std::string> never_checked(const Pick& pick) {
  const PlatformFile& platform = pick.sizing->candidate().platform;
  std::vector<std::string> gaps;
  if (platform.origin != PlatformFile::Origin::calibrated)
    gaps.emplace_back(
        "The speed of these processors on this program. Ask for a sample node, and run 'ballast calibrate' "
        "on it.");
  if (platform.fitted_to.empty())
    gaps.emplace_back(
        "This program against a real run of itself. 'ballast validate' does that on a machine that you "
        "have.");
  if (pick.offer->nodes > 1 && platform.origin != PlatformFile::Origin::calibrated)
    gaps.emplace_back("This network under this program's traffic, and with other jobs on it.");
  gaps.emplace_back(platform.node_memory_bytes
                        ? "The memory that the program needs beyond its agents and messages."
                        : "Whether the run fits in memory, as the offer does not say what a node has.");
  gaps.emplace_back(
      "Cores that slow each other through memory, and the time for input, output and start-up.");
  return gaps;
}

}  // namespace

Answer describe_plan(const Planning& planning, const std::string& currency, std::vector<std::string> notes) {
  const Goal& goal = planning.goal();
  Json rows = Json::array();
  Json clusters = Json::array();
  std::string text;
  bool folded = false;
  bool all_fit = true;
  for (const Sizing& sizing : planning.sizings()) {
    for (const auto& [nodes, both] : sizing.offers()) {
      for (const Offer& offer : both) rows.push_back(row_of({&sizing, &offer}, goal));
      folded |= both[0].run.facts.folded || both[1].run.facts.folded;
      all_fit &= both[0].fits && both[1].fits;
    }
    clusters.push_back(cluster_to_json(planning, sizing));
    text += table_of(sizing, goal);
  }
  if (folded) notes.emplace_back(folding_note);

  const Pick best = planning.best();
  const Pick recommended = planning.recommended();
  const Pick shown = recommended ? recommended : (best ? best : best_for(planning.sizings(), {}));
  if (shown) {
    const Offer& baseline = shown.run(false);
    std::vector<std::string> more = baseline_notes(baseline.run.summary, baseline.run.facts, baseline.ranks);
    for (std::string& note : more)
      note = fmt::format("On {} of {}: {}", count_of(baseline.nodes, "node"), shown.sizing->candidate().name,
                         note);
    notes.insert(notes.begin(), more.begin(), more.end());
  }
  const PlanAdvice advice(planning, currency);
  const std::string headline = advice.recommendation();
  const std::string reasons = advice.reasons();
  const Json saving = advice.saving();
  text += fmt::format("* meets the goal{}\n\n{}\n", all_fit ? "" : "; ! does not fit in memory", headline);
  if (recommended)
    text += saving["text"].get<std::string>() + "\n" + describe_uncertainty(recommended.offer->uncertainty);
  text += (best ? reasons + "\n" : "") + show_notes(notes);
  return {{{"deadline_s", or_null(goal.deadline_s)},
           {"budget", or_null(goal.budget)},
           {"currency", currency.empty() ? Json() : Json(currency)},
           {"recommendation", headline},
           {"recommended", recommended ? row_of(recommended, goal) : Json()},
           {"balancing_saves", saving},
           {"best", best ? row_of(best, goal) : Json()},
           {"nodes_saved", best ? or_null(Needs(planning, *best.sizing, goal).nodes_saved()) : Json()},
           {"uncertainty", best ? uncertainty_to_json(best.offer->uncertainty) : Json()},
           {"advice", best ? headline + " " + reasons : headline},
           {"notes", notes},
           {"never_checked", shown ? never_checked(shown) : std::vector<std::string>{}},
           {"clusters", clusters},
           {"sizes", rows}},
          text};
}

}  // namespace ballast
