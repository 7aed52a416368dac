#include "replay/scenario.hpp"

#include <xxhash.h>

#include "balance/partition_cost.hpp"
#include "support/bytes.hpp"

namespace ballast {

bool Scenario::partitions_in_parallel(std::size_t steps) const {
  if (partitioning != Partitioning::automatic) return partitioning == Partitioning::parallel;
  const std::size_t ranks = allocation.ranks();
  if (!is_phg(policy.balancer)) return ranks <= most_parallel_ranks;
  return ranks <= most_parallel_phg_ranks || ranks * steps <= most_parallel_phg_rank_steps;
}

std::string Scenario::machine_key() const {
  std::string all = platform.xml;
  for (const auto& [key, value] : platform.network.simgrid_config)
    all.append(key).append(value).push_back('\0');
  for (const UsedHost& host : allocation.hosts) {
    all.append(host.name).append(host.wattage);
    append_bytes(all, host.ranks);
  }
  append_bytes(all, network_detail);
  append_bytes(all, partitioning);

  std::string key;
  append_bytes(key, XXH3_128bits(all.data(), all.size()));
  return key;
}

}  // namespace ballast
