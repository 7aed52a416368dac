#include "sim/studies/plan/sizing.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

namespace ballast {
namespace {

/// Every size up to 16, and then eight for each doubling: 18, 20, ... 32, 36, ...
bool is_round(std::size_t nodes) { return nodes % std::max<std::size_t>(1, std::bit_floor(nodes) / 8) == 0; }

}  // namespace

bool Offer::meets(const Goal& goal) const {
  return (!goal.deadline_s || makespan_s() <= *goal.deadline_s) &&
         (!goal.budget || (cost && *cost <= *goal.budget * (1 + 1e-12)));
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
  if (!goal.budget || goal.deadline_s || !candidate_.price || candidate_.hourly) return hosts_.size();
  const double nodes = std::floor(*goal.budget / *candidate_.price * (1 + 1e-12));
  return static_cast<std::size_t>(std::clamp(nodes, 1.0, static_cast<double>(hosts_.size())));
}

std::size_t Sizing::next_doubling(const Goal& goal) const {
  const std::size_t most = affordable_nodes(goal);
  std::array<double, 2> quickest_s{HUGE_VAL, HUGE_VAL};
  std::size_t futile_doublings = 0;
  for (std::size_t nodes = 1; futile_doublings < 2; nodes = std::min(2 * nodes, most)) {
    if (!tried(nodes)) return nodes;
    if (nodes == most) break;
    ++futile_doublings;
    if (!offers_.contains(nodes)) continue;

    for (const std::size_t run : {0, 1}) {
      const double makespan_s = offers_.at(nodes)[run].makespan_s();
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
    if ((goal.deadline_s || offer.meets(goal)) && (!quickest || offer.makespan_s() < quickest->makespan_s()))
      quickest = &offer;
  }
  return quickest;
}

std::size_t Sizing::next_between(const Goal& goal, double flops, bool balanced) const {
  const Offer* enough = goal.deadline_s ? smallest({goal.deadline_s}, balanced) : nullptr;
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
    const bool open =
        !tried(nodes) && (balanced || !scouted_s_.contains(nodes) || scouted_s_.at(nodes) <= target_s);
    if (is_round(nodes) && open) return nodes;
    if (is_round(nodes)) untried_before_enough = 0;
    if (open && untried_before_enough == 0) untried_before_enough = nodes;
  }
  return enough ? untried_before_enough : 0;
}

bool Sizing::advance(Scenario scenario, const Goal& goal, double flops, ReplayPool& pool) {
  scenario.platform = candidate_.platform;
  std::set<std::size_t> sizes(listed_.begin(), listed_.end());
  if (listed_.empty()) sizes = {next_doubling(goal)};
  bool scouts = false;
  if (sizes.contains(0)) {
    const std::size_t unbalanced = next_between(goal, flops, false);
    scouts = unbalanced > 0 && goal.deadline_s && !scouted_s_.contains(unbalanced);
    if (scouts) scout(at_size(scenario, unbalanced), pool);
    sizes = {scouts ? 0 : unbalanced, next_between(goal, flops, true)};
  }
  std::erase_if(sizes,
                [&](std::size_t nodes) { return nodes == 0 || nodes > hosts_.size() || tried(nodes); });
  for (const std::size_t nodes : sizes) submit(at_size(scenario, nodes), pool);
  return scouts || !sizes.empty();
}

Scenario Sizing::at_size(Scenario scenario, std::size_t nodes) const {
  scenario.allocation.hosts.assign(hosts_.begin(), hosts_.begin() + static_cast<std::ptrdiff_t>(nodes));
  return scenario;
}

void Sizing::scout(Scenario scenario, ReplayPool& pool) {
  scenario.policy = scenario.policy.baseline();
  pool.submit(scenario, [this, nodes = scenario.allocation.hosts.size()](const Figures& baseline) {
    scouted_s_[nodes] = baseline.error.empty() ? baseline.makespan_s() : HUGE_VAL;
  });
}

void Sizing::submit(const Scenario& scenario, ReplayPool& pool) {
  Offer size{.nodes = scenario.allocation.hosts.size(), .ranks = scenario.allocation.ranks()};
  for (const UsedHost& host : scenario.allocation.hosts) size.cores += host.cores;

  pool.submit_with_baseline(
      scenario, *header_,
      [this, size](const Figures& baseline, const Figures& balanced, const Uncertainty& uncertainty) {
        if (!baseline.error.empty() || !balanced.error.empty()) {
          failures_[size.nodes] = baseline.error.empty() ? balanced : baseline;
          return;
        }
        const double ideal_s = std::min(baseline.totals.ideal_makespan_s, balanced.totals.ideal_makespan_s);
        for (const bool balances : {false, true}) {
          Offer& offer = offers_[size.nodes][balances ? 1 : 0] = size;
          offer.balanced = balances;
          offer.uncertainty = uncertainty;
          offer.run = (balances ? balanced : baseline).totals;
          offer.efficiency = offer.makespan_s() > 0 ? ideal_s / offer.makespan_s() : 1;
          if (!candidate_.price) continue;
          offer.cost = static_cast<double>(size.nodes) * *candidate_.price *
                       (candidate_.hourly ? offer.makespan_s() / 3600 : 1);
        }
      });
}

}  // namespace ballast
