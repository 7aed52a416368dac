#pragma once

// What is settled before the first step: each cell's rank, and a guess at a rebalance's cost.

#include "balance/balancer.hpp"
#include "traces/step.hpp"

namespace ballast {

/// The geometric or the PHG start, worked out by one process before the run and at no cost to it.
/// Where the header follows agents, only the cells' agents and state count: no work has been done yet.
[[nodiscard]] Placement first_placement(const Header& header, const Step& first, const Policy& policy,
                                        const std::vector<double>& speeds_flops_per_s);

/// What the cost-benefit trigger takes a rebalance to cost until it has seen one. Other triggers get 0.
[[nodiscard]] double guess_rebalance_s(const Header& header, const Step& first, const Policy& policy,
                                       const BalancerOptions& options);

}  // namespace ballast
