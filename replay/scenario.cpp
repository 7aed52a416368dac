#include "replay/scenario.hpp"

#include "balance/partition_cost.hpp"

namespace ballast {

bool Scenario::partitions_in_parallel() const {
  if (partitioning != Partitioning::automatic) return partitioning == Partitioning::parallel;
  return allocation.ranks() <= (is_phg(policy.balancer) ? most_parallel_phg_ranks : most_parallel_ranks);
}

}  // namespace ballast
