#include "replay/scenario.hpp"

#include "balance/partition_cost.hpp"

namespace ballast {

bool Scenario::partitions_in_parallel() const {
  if (partitioning != Partitioning::automatic) return partitioning == Partitioning::parallel;
  const std::string& name = policy.balancer;
  const bool is_zoltans = is_phg(name) || is_geometric(name);
  return allocation.ranks() <= (is_zoltans ? most_parallel_zoltan_ranks : most_parallel_ranks);
}

}  // namespace ballast
