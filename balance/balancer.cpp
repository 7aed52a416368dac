#include "balance/balancer.hpp"

#include "balance/central/plugin.hpp"
#include "balance/central/strategies.hpp"
#include "balance/compute_only.hpp"
#include "balance/relabel.hpp"
#include "balance/zoltan_balancers.hpp"
#include "support/choice.hpp"

namespace ballast {
namespace {

class NoBalancer : public Balancer {
 public:
  Placement place(const Hypergraph& /*cells*/, const Placement& current,
                  std::size_t /*lifetime_steps*/) override {
    return current;
  }
};

std::unique_ptr<Balancer> make_no_balancer(const BalancerOptions& /*options*/) {
  return std::make_unique<NoBalancer>();
}

template <std::unique_ptr<Balancer> (*make)(const BalancerOptions&)>
std::unique_ptr<Balancer> relabelled(const BalancerOptions& options) {
  return make_relabelling(make(options), options);
}

template <Placement (*strategy)(const Workload&, const BalancerOptions&)>
std::unique_ptr<Balancer> central(const BalancerOptions& options) {
  return make_central(strategy, options);
}

std::unique_ptr<Balancer> make_bisection(const BalancerOptions& options) {
  return options.bisects_as_lammps ? central<bisect_into_wide_boxes>(options) : relabelled<make_rcb>(options);
}

constexpr std::array kinds{
    BalancerKind{"none", "keep the initial placement", make_no_balancer, Sight::loads, false},
    BalancerKind{"phg", "Zoltan PHG repartitions, counting the bytes that must move", make_phg_repartition},
    BalancerKind{"phg-partition", "Zoltan PHG partitions from scratch", relabelled<make_phg_partition>},
    BalancerKind{"phg-refine", "Zoltan PHG improves the current placement", make_phg_refine},
    BalancerKind{"rcb", "Zoltan bisects along the axes", make_bisection, Sight::loads, false},
    BalancerKind{"rib", "Zoltan bisects across the axis of inertia", relabelled<make_rib>, Sight::loads,
                 false},
    BalancerKind{"hsfc", "Zoltan cuts a Hilbert curve", relabelled<make_hsfc>, Sight::loads, false},
    BalancerKind{"graph", "METIS partitions the graph of traffic", central<place_by_metis>},
    BalancerKind{"greedy", "the heaviest cell goes to the rank that ends first", central<place_greedily>,
                 Sight::loads, false},
    BalancerKind{"greedy-comm", "the same, counting the time of messages",
                 central<place_greedily_with_traffic>, Sight::traffic, false},
    BalancerKind{"refine", "overloaded ranks give away as few cells as they can", central<refine>,
                 Sight::loads},
    BalancerKind{"refine-comm", "they give away those that add the least traffic",
                 central<refine_with_traffic>},
    BalancerKind{"topology", "cells move where the platform's routes cost least", central<place_by_routes>,
                 Sight::routes},
    BalancerKind{"hierarchical", "the same among hosts, and then among each one's cores",
                 central<place_on_hosts_then_cores>, Sight::routes},
    BalancerKind{"compute-only", "slow ranks give single agents to fast ones", make_compute_only,
                 Sight::agents, false},
    BalancerKind{"k-medoids", "cells that deal with the same cells share a rank", central<place_by_medoids>},
    BalancerKind{"diffusion", "work flows over the borders between ranks", central<diffuse>},
};

constexpr BalancerKind plugin_kind{"plug-in", "a shared library", nullptr};

}  // namespace

std::span<const BalancerKind> balancer_kinds() { return kinds; }

const BalancerKind& balancer_kind(std::string_view name) {
  return names_plugin(name) ? plugin_kind : choose(kinds, "balancer", name);
}

std::unique_ptr<Balancer> make_balancer(std::string_view name, const BalancerOptions& options) {
  if (!names_plugin(name)) return balancer_kind(name).make(options);
  return make_central(
      [plugin = Plugin(name)](const Workload& load, const BalancerOptions& given) {
        return plugin.place(load, given);
      },
      options);
}

double balancer_flops(std::string_view name, const PartitionSize& size) {
  return names_plugin(name) ? Plugin(name).flops(size) : partition_flops(name, size);
}

}  // namespace ballast
