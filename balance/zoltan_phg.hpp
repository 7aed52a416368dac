#pragma once

#include "balance/balancer.hpp"

namespace ballast {

// Zoltan's hypergraph partitioner in its three approaches. It runs on all of MPI_COMM_WORLD.
[[nodiscard]] std::unique_ptr<Balancer> make_phg_repartition(const BalancerOptions& options);
[[nodiscard]] std::unique_ptr<Balancer> make_phg_partition(const BalancerOptions& options);
[[nodiscard]] std::unique_ptr<Balancer> make_phg_refine(const BalancerOptions& options);

}  // namespace ballast
