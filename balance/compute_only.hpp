#pragma once

// The balancer that evens out compute time by moving single agents, and ignores communication.

#include "balance/balancer.hpp"

namespace ballast {

/// Ranks above their share give vertices to ranks below it, with no regard for where the vertices lie.
[[nodiscard]] std::unique_ptr<Balancer> make_compute_only(const BalancerOptions& options);

/// A vertex for each agent, on the rank that `current` gives. The lists of numbers have an entry for each
/// rank: what it computed in the last step, and with how many agents.
[[nodiscard]] Hypergraph agent_vertices(const Placement& current, std::span<const double> compute_s,
                                        std::span<const double> agents_before,
                                        std::span<const double> speeds);

}  // namespace ballast
