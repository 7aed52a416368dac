#include "replay/partitioner.hpp"

#include <algorithm>
#include <limits>

#include "replay/network/exchange_plan.hpp"

namespace ballast {
namespace {

Hypergraph part_of(const Hypergraph& graph, const std::vector<std::uint32_t>& vertices) {
  Hypergraph part{.ids = vertices};
  for (const std::uint32_t vertex : vertices) {
    part.work_flops.push_back(graph.work_flops[vertex]);
    part.state_bytes.push_back(graph.state_bytes[vertex]);
    part.edge_bytes.push_back(graph.edge_bytes[vertex]);
    std::ranges::copy(graph.edges[vertex], std::back_inserter(part.edges.pins));
    part.edges.starts.push_back(static_cast<std::uint32_t>(part.edges.pins.size()));
  }
  return part;
}

double hop_s(const NetworkSettings& settings, const Route& route, double bytes) {
  return route.latency_s * settings.latency_factor.at(bytes) + settings.send_overhead_s.at(bytes) +
         settings.receive_overhead_s.at(bytes);
}

double byte_s(const NetworkSettings& settings, const Route& route, double bytes) {
  return 1 / (route.bytes_per_s * settings.bandwidth_factor.at(bytes));
}

}  // namespace

bool runs_in_parallel(Partitioning partitioning, std::size_t ranks, std::size_t steps) {
  if (partitioning != Partitioning::automatic) return partitioning == Partitioning::parallel;
  return ranks <= most_parallel_ranks || ranks * steps <= most_parallel_rank_steps;
}

Partitioner::Partitioner(const Policy& policy, bool parallel, Machine& machine, const Allocation& allocation,
                         const NetworkSettings& network)
    : balancer_name_(policy.balancer),
      options_{allocation.speed_of_rank(), policy.tolerance_fraction, policy.seed},
      machine_(machine),
      allocation_(allocation),
      network_(network),
      host_of_rank_(allocation.host_of_rank()),
      inner_ranks_(parallel ? host_of_rank_.size() : 1,
                   [this](Rank from, Rank to, double bytes, double start_s) {
                     return arrival_s(from, to, bytes, start_s);
                   }),
      balancers_(inner_ranks_.size()) {}

Partitioner::Result Partitioner::place(const Hypergraph& graph, const Placement& current,
                                       std::size_t lifetime_steps) {
  const bool parallel = inner_ranks_.size() == host_of_rank_.size();
  std::vector<std::vector<std::uint32_t>> vertices_of_rank(inner_ranks_.size());
  for (std::uint32_t vertex = 0; vertex < graph.size(); ++vertex)
    vertices_of_rank[parallel ? current[vertex] : 0].push_back(vertex);

  uplinks_.assign(allocation_.hosts.size(), {});
  downlinks_ = uplinks_;
  Result result{current};
  const double messages_s = inner_ranks_.run([&](Rank rank) {
    if (!balancers_[rank]) balancers_[rank] = make_balancer(balancer_name_, options_);
    const std::vector<std::uint32_t>& vertices = vertices_of_rank[rank];
    const Placement placed = parallel
                                 ? balancers_[rank]->place(part_of(graph, vertices),
                                                           Placement(vertices.size(), rank), lifetime_steps)
                                 : balancers_[rank]->place(graph, current, lifetime_steps);
    for (std::size_t i = 0; i < vertices.size(); ++i) result.placement[vertices[i]] = placed[i];
  });

  const PartitionSize size{graph.size(), graph.edges.pins.size(), host_of_rank_.size()};
  result.duration_s = partition_flops(balancer_name_, size) / std::ranges::min(options_.speeds_flops_per_s) +
                      (parallel ? messages_s : partition_network_s(balancer_name_, size, fitted_network()));
  return result;
}

/// Zoltan sends too many messages for each to be a flow. They take turns on their hosts' links.
double Partitioner::arrival_s(Rank from, Rank to, double bytes, double start_s) {
  const Route route = machine_.route(host_of_rank_[from], host_of_rank_[to]);
  bytes += mpi_envelope_bytes;
  start_s += hop_s(network_, route, bytes);
  const double transfer_s = bytes * byte_s(network_, route, bytes);
  if (!route.contended) return start_s + transfer_s;
  uplinks_[host_of_rank_[to]].book(start_s, network_.cross_traffic_fraction * transfer_s);
  downlinks_[host_of_rank_[from]].book(start_s, network_.cross_traffic_fraction * transfer_s);
  return std::max(uplinks_[host_of_rank_[from]].book(start_s, transfer_s),
                  downlinks_[host_of_rank_[to]].book(start_s, transfer_s));
}

PartitionNetwork Partitioner::fitted_network() const {
  const std::size_t ranks_per_host = allocation_.hosts[0].ranks;
  const Route near = ranks_per_host > 1 ? machine_.route(0, 0)
                                        : Route{.bytes_per_s = std::numeric_limits<double>::infinity()};
  return partition_network(network_, ranks_per_host,
                           allocation_.hosts.size() > 1 ? machine_.route(0, host_of_rank_.back()) : near,
                           near);
}

PartitionNetwork partition_network(const NetworkSettings& settings, std::size_t ranks_per_host,
                                   const Route& far, const Route& near) {
  constexpr double small_bytes = 32;
  constexpr double bulk_bytes = 4096;
  return {ranks_per_host, hop_s(settings, far, small_bytes), hop_s(settings, near, small_bytes),
          byte_s(settings, far, bulk_bytes), byte_s(settings, near, bulk_bytes)};
}

}  // namespace ballast
