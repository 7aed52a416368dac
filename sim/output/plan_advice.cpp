#include "sim/output/plan_advice.hpp"

#include <fmt/format.h>

#include "replay/predict.hpp"
#include "sim/output/range_output.hpp"
#include "sim/output/units.hpp"

namespace ballast {
namespace {

Goal in_time(const Goal& goal) { return {goal.deadline_s, std::nullopt, goal.is_sure}; }

std::string size_in_words(const Sizing& sizing, const Offer& offer) {
  return fmt::format("{} of {}", count_of(offer.nodes, "node"), sizing.candidate().name);
}

std::string cut_in_words(const Recut& recut) {
  return fmt::format("{} with the domain first cut as --rank-grid {}", count_of(recut.offer.nodes, "node"),
                     fmt::join(recut.rank_grid, "x"));
}

}  // namespace

Needs::Needs(const Planning& planning, const Sizing& sizing, const Goal& goal) {
  if (!goal.deadline_s) return;
  baseline = sizing.smallest(in_time(goal), false);
  balanced = sizing.smallest(in_time(goal), true);
  recut = planning.smallest_recut(sizing, goal);
  if (recut && baseline && baseline->nodes <= recut->offer.nodes) recut = nullptr;
}

std::optional<long> Needs::nodes_saved() const {
  if (!balanced || (!baseline && !recut)) return std::nullopt;
  return static_cast<long>(recut ? recut->offer.nodes : baseline->nodes) - static_cast<long>(balanced->nodes);
}

std::string PlanAdvice::in_words(const Pick& pick) const {
  const Offer& offer = *pick.offer;
  return fmt::format("{} {} balancing: {}{}", size_in_words(*pick.sizing, offer),
                     offer.balanced ? "with" : "without", show_seconds(offer.makespan_s()),
                     offer.cost ? ", at a cost of " + show_money(offer.cost->total(), currency_) : "");
}

std::string PlanAdvice::why_nothing() const {
  const Goal& goal = planning_.goal();
  const std::span<const Sizing> sizings = planning_.sizings();
  if (const Pick dear = goal.deadline_s ? best_for(sizings, in_time(goal)) : Pick{})
    return fmt::format("Nothing meets the deadline within the budget. The cheapest that meets it is {}.",
                       in_words(dear));
  const Pick quickest = best_for(sizings, {});
  if (quickest && goal.deadline_s)
    return fmt::format("Nothing meets the deadline. The quickest is {}.", in_words(quickest));
  for (const Sizing& sizing : sizings) {
    for (const auto& [nodes, both] : sizing.offers()) {
      const Offer& offer = both[0];
      if (!offer.fits && (!quickest || (offer.cost && offer.cost->total() <= goal.budget)))
        return fmt::format("Nothing {}has enough memory: with {}, the fullest needs {}.",
                           goal.budget ? "within the budget " : "", size_in_words(sizing, offer),
                           show_bytes(offer.run.summary.node_memory_bytes));
    }
  }
  return "Nothing is within the budget.";
}

std::string PlanAdvice::recommendation() const {
  const Pick best = planning_.best();
  if (!best) return why_nothing();
  const Pick pick = planning_.recommended();
  if (!pick)
    return fmt::format("Nothing is sure to meet the deadline{}: {} should take {}, but may take {}.",
                       planning_.goal().budget ? " within the budget" : "",
                       size_in_words(*best.sizing, *best.offer), show_seconds(best.offer->makespan_s()),
                       show_seconds(best.offer->likely_s().high));
  const Offer& offer = *pick.offer;
  return fmt::format("{} {}{}, and run {} balancing: it takes {} ({} to {}).",
                     pick.sizing->candidate().pricing.hourly ? "Rent" : (offer.cost ? "Buy" : "Use"),
                     size_in_words(*pick.sizing, offer),
                     offer.cost ? " for " + show_money(offer.cost->total(), currency_) : "",
                     offer.balanced ? "with" : "without", show_seconds(offer.makespan_s()),
                     show_seconds(offer.likely_s().low), show_seconds(offer.likely_s().high));
}

std::string PlanAdvice::nodes_that_balancing_saves(const Pick& pick) const {
  const Goal& goal = planning_.goal();
  const Needs needs(planning_, *pick.sizing, goal);
  const long saved = needs.nodes_saved().value_or(0);
  if (needs.recut)
    return fmt::format(
        "Balancing saves {}: the baseline is slow for how its domain is cut, and takes {} on {}.",
        saved > 0 ? "only " + count_of(saved, "node") : "no node",
        show_seconds(needs.recut->offer.makespan_s()), cut_in_words(*needs.recut));
  if (goal.deadline_s && !needs.baseline)
    return "Without balancing, no size of it that was tried meets the deadline.";
  if (saved > 0)
    return fmt::format("Balancing saves {}: without it, the deadline needs {}.", count_of(saved, "node"),
                       needs.baseline->nodes);
  return fmt::format("At this size balancing gains {} ({}){}.",
                     show_percent(gain_of(pick.run(false).makespan_s(), pick.run(true).makespan_s())),
                     show_gains(pick.offer->uncertainty.gain), goal.deadline_s ? ", and saves no node" : "");
}

std::string PlanAdvice::reasons() const {
  const Pick best = planning_.best();
  if (!best) return "";
  const Pick pick = planning_.recommended();
  const Goal& goal = planning_.goal();
  std::string text = fmt::format(
      "The {} is {}. {}", goal.deadline_s ? "cheapest that meets the deadline" : "quickest within the budget",
      in_words(best), nodes_that_balancing_saves(best));
  if (pick.offer == best.offer) return text;
  if (!goal.deadline_s)
    return fmt::format("{} The recommended one takes {} longer, which is within the prediction's range.",
                       text, show_percent(excess_of(pick.offer->makespan_s(), best.offer->makespan_s())));
  const Uncertainty::Source& least_sure = best.offer->uncertainty.sources.at(0);
  return fmt::format("{} It may take up to {}, which is past the deadline{}. Least sure is {}: {}.", text,
                     show_seconds(best.offer->likely_s().high),
                     pick ? ", so a safe choice is " + size_in_words(*pick.sizing, *pick.offer) : "",
                     least_sure.name, least_sure.remedy);
}

Json PlanAdvice::saving() const {
  const Pick pick = planning_.recommended();
  if (!pick) return {};
  const auto answer = [](const Json& cost, const std::string& text) {
    return Json{{"cost", cost}, {"text", text}};
  };
  const Offer& offer = *pick.offer;
  if (!offer.balanced)
    return answer(offer.cost ? Json(0) : Json(),
                  "Balancing saves nothing here, and the recommendation does without it.");

  const Goal standard = in_time(planning_.standard());
  Pick instead = best_for(planning_.sizings(), standard, false);
  std::string words = instead ? size_in_words(*instead.sizing, *instead.offer) : "";
  if (const Recut* recut = planning_.smallest_recut(*pick.sizing, standard);
      recut != nullptr && (!instead || Pick{recut->sizing, &recut->offer}.expense() < instead.expense())) {
    instead = {recut->sizing, &recut->offer};
    words = cut_in_words(*recut);
  }
  if (!instead)
    return answer(
        {}, fmt::format("Without balancing, nothing that was tried would do; the same nodes would take {}.",
                        show_seconds(pick.run(false).makespan_s())));
  const double saved = std::max(0.0, instead.expense() - pick.expense());
  const std::string amount =
      offer.cost ? show_money(saved, currency_) : count_of(static_cast<std::size_t>(saved), "core");
  return answer(
      offer.cost ? Json(saved) : Json(),
      fmt::format("Balancing saves {}: without it, {} would do, in {}.", saved > 0 ? amount : "no money",
                  words, show_seconds(instead.offer->makespan_s())));
}

}  // namespace ballast
