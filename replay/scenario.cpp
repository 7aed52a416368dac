#include "replay/scenario.hpp"

#include "balance/partition_cost.hpp"

namespace ballast {

bool Scenario::partitions_in_parallel(std::size_t steps) const {
  if (partitioning != Partitioning::automatic) return partitioning == Partitioning::parallel;
  const std::size_t ranks = allocation.ranks();
  if (!is_phg(policy.balancer)) return ranks <= most_parallel_ranks;
  return ranks <= most_parallel_phg_ranks || ranks * steps <= most_parallel_phg_rank_steps;
}

}  // namespace ballast
