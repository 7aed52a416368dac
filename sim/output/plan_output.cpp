#include "sim/output/plan_output.hpp"

#include "replay/predict.hpp"
#include "sim/output/range_output.hpp"
#include "sim/output/units.hpp"
#include "sim/studies/case_row.hpp"

namespace ballast {
namespace {

template <class Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

std::string show_cost(double cost) { return cost < 999.5 ? fmt::format("{:.3g}", cost) : show_count(cost); }

struct Pick {
  const Sizing* sizing = nullptr;
  const Offer* offer = nullptr;

  /// Where no cluster has a price, the one with fewer cores counts as cheaper.
  [[nodiscard]] double expense() const { return offer->cost.value_or(static_cast<double>(offer->cores)); }
  [[nodiscard]] const Offer& run(bool balanced) const {
    return sizing->offers().at(offer->nodes)[balanced ? 1 : 0];
  }
  [[nodiscard]] std::string text() const {
    return fmt::format("{} of {} {} balancing: {}{}", count_of(offer->nodes, "node"),
                       sizing->candidate().name, offer->balanced ? "with" : "without",
                       show_seconds(offer->makespan_s()),
                       offer->cost ? ", at a cost of " + show_cost(*offer->cost) : "");
  }
};

/// Of those that meet the goal, the cheapest or, with no deadline, the quickest. A tie goes to not balancing.
Pick best_for(std::span<const Sizing> sizings, const Goal& goal) {
  const bool any_priced =
      std::ranges::any_of(sizings, [](const Sizing& one) { return one.candidate().price.has_value(); });
  const auto merit = [&](const Pick& pick) {
    return goal.deadline_s ? std::pair{pick.expense(), pick.offer->makespan_s()}
                           : std::pair{pick.offer->makespan_s(), pick.expense()};
  };
  Pick best;
  for (const Sizing& sizing : sizings) {
    if (any_priced && !sizing.candidate().price) continue;
    for (const auto& [nodes, both] : sizing.offers()) {
      for (const Offer& offer : both) {
        if (offer.meets(goal) && (best.offer == nullptr || merit({&sizing, &offer}) < merit(best)))
          best = {&sizing, &offer};
      }
    }
  }
  return best;
}

Json row_of(const Pick& pick, const Goal& goal) {
  const Offer& offer = *pick.offer;
  return {{"platform", pick.sizing->candidate().name},
          {"nodes", offer.nodes},
          {"ranks", offer.ranks},
          {"run", offer.balanced ? "balanced" : "baseline"},
          {"makespan_s", offer.makespan_s()},
          {"ideal_makespan_s", offer.efficiency * offer.makespan_s()},
          {"efficiency", offer.efficiency},
          {"cost", or_null(offer.cost)},
          {"energy_j", or_null(offer.run.energy_j)},
          {"rebalances", offer.run.summary.rebalances},
          {"meets_goal", offer.meets(goal)},
          {"sent_bytes", json_count(offer.run.summary.sent_bytes)},
          {"scan_share", offer.run.summary.scan_share},
          {"unused_ranks", offer.run.facts.unused_ranks},
          {"makespan_low_s", offer.likely_s().low},
          {"makespan_high_s", offer.likely_s().high}};
}

std::string table_of(const Sizing& sizing, const Goal& goal) {
  std::vector<std::vector<std::string>> rows{{"nodes", "ranks", "unbalanced", "efficiency", "cost", "energy",
                                              "balanced", "efficiency", "cost", "energy"}};
  for (const auto& [nodes, both] : sizing.offers()) {
    rows.push_back({std::to_string(nodes), std::to_string(both[0].ranks)});
    for (const Offer& offer : both) {
      rows.back().insert(rows.back().end(),
                         {(offer.meets(goal) ? "* " : "") + show_seconds(offer.makespan_s()),
                          show_percent(offer.efficiency), offer.cost ? show_cost(*offer.cost) : "-",
                          offer.run.energy_j ? show_energy(*offer.run.energy_j) : "-"});
    }
  }
  return fmt::format("{}\n{}\n", sizing.candidate().name, show_table(rows));
}

/// The fewest nodes that meet the deadline, each way.
Json needs_of(const Sizing& sizing, const Goal& goal) {
  const Offer* baseline = goal.deadline_s ? sizing.smallest({goal.deadline_s}, false) : nullptr;
  const Offer* balanced = goal.deadline_s ? sizing.smallest({goal.deadline_s}, true) : nullptr;
  Json saved;
  if (baseline && balanced) saved = static_cast<long>(baseline->nodes) - static_cast<long>(balanced->nodes);
  return {{"platform", sizing.candidate().name},
          {"baseline_nodes", baseline ? Json(baseline->nodes) : Json()},
          {"balanced_nodes", balanced ? Json(balanced->nodes) : Json()},
          {"nodes_saved", saved}};
}

std::string what_balancing_saves(const Pick& pick, const Goal& goal) {
  const Json needs = needs_of(*pick.sizing, goal);
  const double gain = gain_of(pick.run(false).makespan_s(), pick.run(true).makespan_s());
  if (goal.deadline_s && needs.at("baseline_nodes").is_null())
    return "Without balancing, no size of it that was tried meets the deadline.";
  if (needs.at("nodes_saved") > 0) {
    return fmt::format("Balancing saves {}: without it, the deadline needs {}.",
                       count_of(needs.at("nodes_saved"), "node"), needs.at("baseline_nodes").dump());
  }
  return fmt::format("At this size balancing gains {} ({}){}.", show_percent(gain),
                     show_gains(pick.offer->uncertainty.gain), goal.deadline_s ? ", and saves no node" : "");
}

std::string advice_on(std::span<const Sizing> sizings, const Goal& goal, const Pick& best) {
  if (!best.offer) {
    if (const Pick dear = goal.deadline_s ? best_for(sizings, {goal.deadline_s}) : Pick{}; dear.offer)
      return fmt::format("Nothing meets the deadline within the budget. The cheapest that meets it is {}.",
                         dear.text());
    const Pick quickest = best_for(sizings, {});
    if (!goal.deadline_s || !quickest.offer) return "Nothing is within the budget.";
    return fmt::format("Nothing meets the deadline. The quickest is {}.", quickest.text());
  }
  if (!goal.deadline_s)
    return fmt::format("The quickest within the budget is {}. {}", best.text(),
                       what_balancing_saves(best, goal));

  std::string advice = fmt::format("The cheapest that meets the deadline is {}. {}", best.text(),
                                   what_balancing_saves(best, goal));
  const Goal safe = goal.with_margin();
  if (best.offer->meets(safe)) return advice;
  advice += fmt::format(" It has only {} to spare, which is within a prediction's error",
                        show_percent(1 - best.offer->makespan_s() / *goal.deadline_s));
  const Pick safer = best_for(sizings, safe);
  return advice + (safer.offer ? fmt::format("; a safe choice is {}.", safer.text()) : ".");
}

}  // namespace

Answer describe_plan(std::span<const Sizing> sizings, const Goal& goal, std::vector<std::string> notes) {
  Json rows = Json::array();
  Json needs = Json::array();
  std::string text;
  bool folded = false;
  for (const Sizing& sizing : sizings) {
    for (const auto& [nodes, both] : sizing.offers()) {
      for (const Offer& offer : both) rows.push_back(row_of({&sizing, &offer}, goal));
      folded |= both[0].run.facts.folded || both[1].run.facts.folded;
    }
    needs.push_back(needs_of(sizing, goal));
    text += table_of(sizing, goal);
  }
  if (folded) notes.emplace_back(folding_note);

  const Pick best = best_for(sizings, goal);
  if (const Pick shown = best.offer ? best : best_for(sizings, {}); shown.offer) {
    const Offer& baseline = shown.run(false);
    std::vector<std::string> more = baseline_notes(baseline.run.summary, baseline.run.facts, baseline.ranks);
    for (std::string& note : more)
      note = fmt::format("On {} of {}: {}", count_of(baseline.nodes, "node"), shown.sizing->candidate().name,
                         note);
    notes.insert(notes.begin(), more.begin(), more.end());
  }
  if (best.offer != nullptr && best.offer->likely_s().high > goal.deadline_s.value_or(HUGE_VAL)) {
    const Uncertainty::Source& first = best.offer->uncertainty.sources.at(0);
    notes.insert(
        notes.begin(),
        fmt::format("The chosen size may take up to {}, which is past the deadline. Least sure is {}: {}.",
                    show_seconds(best.offer->likely_s().high), first.name, first.remedy));
  }
  const std::string advice = advice_on(sizings, goal, best);
  text += fmt::format("* meets the goal\n{}\n{}{}", advice,
                      best.offer ? describe_uncertainty(best.offer->uncertainty) : "", show_notes(notes));
  return {{{"deadline_s", or_null(goal.deadline_s)},
           {"budget", or_null(goal.budget)},
           {"best", best.offer ? row_of(best, goal) : Json()},
           {"nodes_saved", best.offer ? needs_of(*best.sizing, goal).at("nodes_saved") : Json()},
           {"uncertainty", best.offer ? uncertainty_to_json(best.offer->uncertainty) : Json()},
           {"advice", advice},
           {"notes", notes},
           {"clusters", needs},
           {"sizes", rows}},
          text};
}

}  // namespace ballast
