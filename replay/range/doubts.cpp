#include "replay/range/doubts.hpp"

#include <algorithm>
#include <cmath>

#include "balance/central/plugin.hpp"
#include "balance/partition_cost.hpp"
#include "traces/caveats.hpp"
#include "traces/regrid.hpp"

namespace ballast {
namespace {

using Reach = Doubt::Reach;

/// Doubts of one source and remedy, which go as far each way.
struct Adder {
  std::vector<Doubt>& doubts;
  const char* source;
  const char* remedy;

  void operator()(unsigned parts, double factor, Reach reach = Reach::both_alike) const {
    doubts.push_back({source, remedy, parts, 1 / factor, factor, reach});
  }
};

void add_seed(const Policy& policy, std::vector<Doubt>& doubts) {
  const Adder seed{doubts, seed_source, seed_remedy};
  if (policy.initial_placement == InitialPlacement::phg)
    seed(part::work | part::messages, 1.04, Reach::each_apart);
  if (!policy.balances_by_chance()) return;
  seed(part::work | part::messages, 1.03, Reach::balanced_only);
  seed(part::rebalancing, 1.1, Reach::balanced_only);
}

void add_fits(const Policy& policy, std::vector<Doubt>& doubts) {
  if (!policy.can_rebalance()) return;
  const Adder fit{doubts, "the fitted cost of balancing", "time one rebalance of your code"};
  fit(part::partitioning,
      1 + (names_plugin(policy.balancer) ? 1 : partition_error_fraction(policy.balancer)));
  fit(part::packing, 1 + packing_error_fraction());
}

void add_shortcuts(const Scenario& scenario, const Header& header, bool is_folded,
                   std::vector<Doubt>& doubts) {
  const Policy& policy = scenario.policy;
  const Adder replay{doubts, "replay's shortcuts", "run the model itself with 'ballast validate'"};
  replay(part::all, 1.005, Reach::each_apart);
  replay(part::network, 1.03, Reach::each_apart);
  if (scenario.platform.has_profiles) replay(part::rebalancing, 1.25);
  if (is_folded)
    Adder{doubts, "folded traffic", "leave out --network folded"}(part::messages, 1.25, Reach::each_apart);
  if (policy.can_rebalance() && !scenario.partitions_in_parallel()) {
    const Adder serial{doubts, "balancing on one rank", "use --partitioner parallel"};
    is_phg(policy.balancer) ? serial(part::all, 1.35, Reach::balanced_only)
                            : serial(part::rebalance_messages, 3);
  }
  if (!Regridder(header.grid, policy.grid_size.value_or(header.grid.cell_size)).exact())
    Adder{doubts, "cells shared out by overlap", "record with cells of this grid size"}(part::all, 1.05,
                                                                                        Reach::each_apart);
  if (!header.follows_agents && (policy.ownership == Ownership::agent || policy.balancer == "compute-only"))
    Adder{doubts, "agents that the trace does not follow", "import the agents with their ids"}(
        part::all, 1.1, Reach::each_apart);
}

void add_work(const Header& header, std::vector<Doubt>& doubts) {
  if (header.costs == CostKind::assumed) {
    Adder{doubts, header.is_timed() ? "how the work is spread" : "assumed work",
          "give each agent's measured work with --work-column"}(part::work, 1.05, Reach::each_apart);
    if (!header.is_timed())
      Adder{doubts, "assumed work", "time a run on one core, and import with --measured-seconds"}(part::work,
                                                                                                  5);
  }
  if (header.is_timed())
    Adder{doubts, "timed work", "record again on an idle machine, and compare"}(part::work, 1.2);
  if (header.assumptions.find(unaccounted_phrase) != std::string::npos)
    doubts.push_back({"calls that are not accounted for",
                      "set a real run beside its replay with 'ballast validate'", part::all, 1, 1.5});
  if (header.extrapolation.empty()) return;
  const Adder rescaling{doubts, "rescaling", "record more of the large run"};
  rescaling(part::all, 1.05, Reach::each_apart);
  rescaling(part::rebalancing, 1.3);
  if (header.extrapolation.find(unreliable_phrase) != std::string::npos) rescaling(part::all, 3);
}

/// With counted costs, a platform's XML is the very machine that is asked about.
void add_platform(const Scenario& scenario, const Header& header, std::vector<Doubt>& doubts) {
  using Origin = PlatformFile::Origin;
  const PlatformFile& platform = scenario.platform;
  const Origin origin = platform.origin;
  if (header.costs == CostKind::counted && origin != Origin::quoted && !platform.was_unsteady) return;
  if (origin == Origin::calibrated) {
    const Adder drift{doubts, "the machine's own noise", "calibrate again on an idle machine, and compare"};
    drift(part::work, platform.was_unsteady ? 1.5 : 1.1);
    drift(part::network, platform.was_unsteady ? 3 : 1.3);
    return;
  }
  const char* source = "an uncalibrated platform";
  const char* remedy = "measure the machine with 'ballast calibrate'";
  Adder{doubts, source, remedy}(part::network, origin == Origin::given ? 1.3 : 3);
  const std::vector<UsedHost>& hosts = scenario.allocation.hosts;
  const bool keeps_seconds =
      header.is_timed() && std::ranges::all_of(hosts, [&](const UsedHost& host) {
        return std::abs(host.speed_flops_per_s / header.reference_speed_flops_per_s - 1) < 1e-3;
      });
  if (keeps_seconds && origin == Origin::given) return;
  const auto excess = [](double speed_flops_per_s) {
    return looks_like_peak(speed_flops_per_s) ? std::min(speed_flops_per_s / usual_speed_flops_per_s, 5.0)
                                              : 1;
  };
  const double overstated =
      hosts.empty() ? 1 : excess(hosts[0].speed_flops_per_s) / excess(header.flops_per_second());
  constexpr double speed_error_factor = 1.5;
  doubts.push_back({source, remedy, part::work | part::partitioning | part::packing,
                    std::min(1.0, overstated) / speed_error_factor,
                    std::max(1.0, overstated) * speed_error_factor});
}

}  // namespace

std::vector<Doubt> doubts_about(const Scenario& scenario, const Header& header, bool is_folded,
                                bool has_seeds) {
  std::vector<Doubt> doubts;
  if (!has_seeds) add_seed(scenario.policy, doubts);
  add_fits(scenario.policy, doubts);
  add_shortcuts(scenario, header, is_folded, doubts);
  add_work(header, doubts);
  add_platform(scenario, header, doubts);
  const Adder engine{doubts, "the engine's description",
                     "time your code on these ranks, and set the baseline beside it"};
  engine(part::work, 1 + scenario.engine.work_error_fraction);
  engine(part::network, 1 + scenario.engine.message_error_fraction);
  return doubts;
}

}  // namespace ballast
