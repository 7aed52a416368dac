#pragma once

// Puts Zoltan's PHG, RCB, RIB and HSFC behind the Balancer interface.

#include "balance/balancer.hpp"

namespace ballast {

// Zoltan's partitioners, which run on all of MPI_COMM_WORLD: the hypergraph one in its three approaches, and
// the three geometric ones.
[[nodiscard]] std::unique_ptr<Balancer> make_phg_repartition(const BalancerOptions& options);
[[nodiscard]] std::unique_ptr<Balancer> make_phg_partition(const BalancerOptions& options);
[[nodiscard]] std::unique_ptr<Balancer> make_phg_refine(const BalancerOptions& options);
[[nodiscard]] std::unique_ptr<Balancer> make_rcb(const BalancerOptions& options);
[[nodiscard]] std::unique_ptr<Balancer> make_rib(const BalancerOptions& options);
[[nodiscard]] std::unique_ptr<Balancer> make_hsfc(const BalancerOptions& options);

[[nodiscard]] std::string zoltan_version();

}  // namespace ballast
