#pragma once

#include "balance/balancer.hpp"
#include "balance/partition_cost.hpp"
#include "replay/inner_mpi/inner_ranks.hpp"
#include "replay/network/link_calendar.hpp"
#include "replay/network/machine.hpp"

namespace ballast {

/// On how many ranks a replay runs Zoltan. On all of them it finds the very partitions of a live run, but
/// takes several times as long as on one, so `automatic` does that only on few ranks or for a short run.
enum class Partitioning { automatic, serial, parallel };
inline constexpr std::size_t most_parallel_ranks = 32;
inline constexpr std::size_t most_parallel_rank_steps = 1280;

[[nodiscard]] bool runs_in_parallel(Partitioning partitioning, std::size_t ranks, std::size_t steps);

/// Runs a replay's balancer, and says how long a live run would have taken over it.
class Partitioner {
 public:
  struct Result {
    Placement placement;
    double duration_s = 0;
  };

  Partitioner(const Policy& policy, bool parallel, Machine& machine, const Allocation& allocation,
              const NetworkSettings& network);

  [[nodiscard]] Result place(const Hypergraph& graph, const Placement& current, std::size_t lifetime_steps);

 private:
  [[nodiscard]] double arrival_s(Rank from, Rank to, double bytes, double start_s);
  [[nodiscard]] PartitionNetwork fitted_network() const;

  std::string balancer_name_;
  BalancerOptions options_;
  Machine& machine_;
  const Allocation& allocation_;
  const NetworkSettings& network_;
  std::vector<std::uint32_t> host_of_rank_;
  /// For each host, during one call.
  std::vector<LinkCalendar> uplinks_;
  std::vector<LinkCalendar> downlinks_;
  InnerRanks inner_ranks_;
  /// One for each inner rank, made on first use.
  std::vector<std::unique_ptr<Balancer>> balancers_;
};

/// How Zoltan's messages fare on these routes between two hosts and within one.
[[nodiscard]] PartitionNetwork partition_network(const NetworkSettings& settings, std::size_t ranks_per_host,
                                                 const Route& far, const Route& near);

}  // namespace ballast
