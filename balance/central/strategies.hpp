#pragma once

// The strategies that see all cells at once. docs/balancers.md describes each.

#include "balance/central/central.hpp"

namespace ballast {

[[nodiscard]] Placement place_greedily(const Workload& load, const BalancerOptions& options);
[[nodiscard]] Placement place_greedily_with_traffic(const Workload& load, const BalancerOptions& options);
[[nodiscard]] Placement refine(const Workload& load, const BalancerOptions& options);
[[nodiscard]] Placement refine_with_traffic(const Workload& load, const BalancerOptions& options);
[[nodiscard]] Placement place_by_routes(const Workload& load, const BalancerOptions& options);
[[nodiscard]] Placement place_on_hosts_then_cores(const Workload& load, const BalancerOptions& options);
[[nodiscard]] Placement place_by_metis(const Workload& load, const BalancerOptions& options);
[[nodiscard]] Placement place_by_medoids(const Workload& load, const BalancerOptions& options);
[[nodiscard]] Placement diffuse(const Workload& load, const BalancerOptions& options);
/// RCB by the rule of LAMMPS: each cut lies across the axis on which the thinner side is widest.
[[nodiscard]] Placement bisect_into_wide_boxes(const Workload& load, const BalancerOptions& options);

[[nodiscard]] std::string metis_version();

}  // namespace ballast
