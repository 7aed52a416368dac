#include "sim/studies/plan/sizing.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "replay/platform/memory.hpp"

namespace ballast {
namespace {

/// Every size up to 16, and then eight for each doubling: 18, 20, ... 32, 36, ...
bool is_round(std::size_t nodes) { return nodes % std::max<std::size_t>(1, std::bit_floor(nodes) / 8) == 0; }

double mean_power_w(const Figures::Totals& run) {
  return run.summary.makespan_s > 0 ? run.energy_j.value_or(0) / run.summary.makespan_s : 0;
}

}  // namespace

bool Offer::meets(const Goal& goal) const {
  return fits && (!goal.deadline_s || time_s(goal) <= *goal.deadline_s) &&
         (!goal.budget || (cost && cost->total() <= *goal.budget * (1 + 1e-12)));
}

Sizing::Sizing(const Header& header, Candidate candidate, std::vector<UsedHost> hosts,
               std::vector<std::size_t> listed)
    : header_(&header),
      candidate_(std::move(candidate)),
      hosts_(std::move(hosts)),
      listed_(std::move(listed)) {
  for (UsedHost& host : hosts_) {
    if (!candidate_.wattage.empty()) host.wattage = candidate_.wattage;
  }
}

const Offer* Sizing::smallest(const Goal& goal, bool balanced) const {
  for (const auto& [nodes, both] : offers_) {
    if (both[balanced ? 1 : 0].meets(goal)) return &both[balanced ? 1 : 0];
  }
  return nullptr;
}

/// With a deadline too, larger sizes still tell what balancing saves, and what meeting it would cost.
std::size_t Sizing::affordable_nodes(const Goal& goal) const {
  if (!goal.budget || goal.deadline_s || !candidate_.pricing.node || candidate_.pricing.hourly)
    return hosts_.size();
  // A node draws about as much in any size, so the least that was seen bounds its energy.
  double power_w = offers_.empty() ? 0 : HUGE_VAL;
  for (const auto& [nodes, both] : offers_) {
    for (const Offer& offer : both)
      power_w = std::min(power_w, mean_power_w(offer.run) / static_cast<double>(nodes));
  }
  const auto is_affordable = [&](std::size_t nodes) {
    return candidate_.pricing.cost(nodes, 0, static_cast<double>(nodes) * power_w).value_or(Cost{}).total() <=
           *goal.budget * (1 + 1e-12);
  };
  std::size_t nodes = 1;
  while (nodes < hosts_.size() && is_affordable(nodes + 1)) ++nodes;
  return nodes;
}

std::size_t Sizing::next_doubling(const Goal& goal) const {
  const std::size_t most = affordable_nodes(goal);
  std::array<double, 2> quickest_s{HUGE_VAL, HUGE_VAL};
  std::array<double, 2> least_bytes{HUGE_VAL, HUGE_VAL};
  std::size_t futile_doublings = 0;
  for (std::size_t nodes = 1; futile_doublings < 2; nodes = std::min(2 * nodes, most)) {
    if (!tried(nodes)) return nodes;
    if (nodes == most) break;
    ++futile_doublings;
    if (!offers_.contains(nodes)) continue;

    for (const std::size_t run : {0, 1}) {
      const Offer& offer = offers_.at(nodes)[run];
      const double makespan_s = offer.fits ? offer.time_s(goal) : HUGE_VAL;
      // More nodes may make it fit, as long as each then holds less.
      if (!offer.fits && offer.run.summary.node_memory_bytes < 0.99 * least_bytes[run]) futile_doublings = 0;
      least_bytes[run] = std::min(least_bytes[run], offer.run.summary.node_memory_bytes);
      if (makespan_s < quickest_s[run] && quickest_s[run] > goal.deadline_s.value_or(0)) futile_doublings = 0;
      quickest_s[run] = std::min(quickest_s[run], makespan_s);
    }
    if (std::ranges::max(quickest_s) <= goal.deadline_s.value_or(0)) break;
  }
  return 0;
}

const Offer* Sizing::quickest_for(const Goal& goal, bool balanced) const {
  const Offer* quickest = nullptr;
  for (const auto& [nodes, both] : offers_) {
    const Offer& offer = both[balanced ? 1 : 0];
    if ((goal.deadline_s ? offer.fits : offer.meets(goal)) &&
        (!quickest || offer.makespan_s() < quickest->makespan_s()))
      quickest = &offer;
  }
  return quickest;
}

std::size_t Sizing::next_between(const Goal& goal, double flops, bool balanced) const {
  const Goal in_time{goal.deadline_s, std::nullopt, goal.is_sure};
  const Offer* enough = goal.deadline_s ? smallest(in_time, balanced) : nullptr;
  const Offer* quickest = quickest_for(goal, balanced);
  if (!quickest) return 0;

  // Below the first that is enough or, if none is, around the quickest.
  const std::size_t first = enough ? 1 : quickest->nodes / 2 + 1;
  const std::size_t last =
      enough ? enough->nodes - 1 : std::min(2 * quickest->nodes - 1, affordable_nodes(goal));
  const double target_s = goal.deadline_s.value_or(quickest->makespan_s());
  std::size_t untried_before_enough = 0;
  double speed_flops_per_s = 0;
  for (std::size_t nodes = 1; nodes <= last; ++nodes) {
    speed_flops_per_s += static_cast<double>(hosts_[nodes - 1].ranks) * hosts_[nodes - 1].speed_flops_per_s;
    if (nodes < first || flops > target_s * speed_flops_per_s) continue;
    const auto scouted = scouted_.find(nodes);
    const bool is_ruled_out =
        !balanced && scouted != scouted_.end() &&
        !scouted->second.value_or(Offer{.fits = false}).meets({target_s, std::nullopt, goal.is_sure});
    const bool open = !tried(nodes) && !is_ruled_out;
    if (is_round(nodes) && open) return nodes;
    if (is_round(nodes)) untried_before_enough = 0;
    if (open && untried_before_enough == 0) untried_before_enough = nodes;
  }
  return enough ? untried_before_enough : 0;
}

bool Sizing::advance(const Scenario& scenario, const Goal& goal, double flops, ReplayPool& pool) {
  std::set<std::size_t> sizes(listed_.begin(), listed_.end());
  if (listed_.empty()) sizes = {next_doubling(goal)};
  bool scouts = false;
  if (sizes.contains(0)) {
    const std::size_t baseline_nodes = next_between(goal, flops, false);
    scouts = baseline_nodes > 0 && goal.deadline_s && !scouted_.contains(baseline_nodes);
    if (scouts) scout(at_size(scenario, baseline_nodes), pool);
    sizes = {scouts ? 0 : baseline_nodes, next_between(goal, flops, true)};
  }
  std::erase_if(sizes,
                [&](std::size_t nodes) { return nodes == 0 || nodes > hosts_.size() || tried(nodes); });
  for (const std::size_t nodes : sizes) submit(at_size(scenario, nodes), pool);
  return scouts || !sizes.empty();
}

Scenario Sizing::at_size(Scenario scenario, std::size_t nodes) const {
  scenario.platform = candidate_.platform;
  scenario.allocation.hosts.assign(hosts_.begin(), hosts_.begin() + static_cast<std::ptrdiff_t>(nodes));
  return scenario;
}

Offer Sizing::offer_of(const Scenario& scenario, const Figures& run, const Uncertainty& uncertainty) const {
  Offer offer{
      .nodes = scenario.allocation.hosts.size(), .ranks = scenario.allocation.ranks(), .run = run.totals};
  for (const UsedHost& host : scenario.allocation.hosts) offer.cores += host.cores;
  offer.cost = candidate_.pricing.cost(offer.nodes, run.makespan_s(), mean_power_w(run.totals));
  offer.fits = fits_in_memory(candidate_.platform, run.totals.summary.node_memory_bytes);
  offer.uncertainty = uncertainty;
  return offer;
}

void Sizing::scout(const Scenario& balanced, ReplayPool& pool) {
  Scenario scenario = balanced;
  scenario.policy = scenario.policy.baseline();
  pool.submit(scenario, [this, scenario](const Figures& baseline) {
    std::optional<Offer>& offer = scouted_[scenario.allocation.hosts.size()];
    const RunFigures figures = baseline.totals.figures();
    if (baseline.error.empty())
      offer = offer_of(scenario, baseline, uncertainty_of(scenario, *header_, figures, figures));
  });
}

void Sizing::submit(const Scenario& scenario, ReplayPool& pool) {
  pool.submit_with_baseline(
      scenario, *header_,
      [this, scenario](const Figures& baseline, const Figures& balanced, const Uncertainty& uncertainty) {
        const std::size_t nodes = scenario.allocation.hosts.size();
        if (!baseline.error.empty() || !balanced.error.empty()) {
          failures_[nodes] = baseline.error.empty() ? balanced : baseline;
          return;
        }
        const double ideal_s = std::min(baseline.totals.ideal_makespan_s, balanced.totals.ideal_makespan_s);
        for (const bool balances : {false, true}) {
          Offer& offer = offers_[nodes][balances ? 1 : 0] =
              offer_of(scenario, balances ? balanced : baseline, uncertainty);
          offer.balanced = balances;
          offer.efficiency = offer.makespan_s() > 0 ? ideal_s / offer.makespan_s() : 1;
        }
      });
}

}  // namespace ballast
