#include "replay/timing/network/survey.hpp"

#include <fmt/format.h>

#include <limits>

#include "balance/balancer.hpp"
#include "replay/platform/simgrid_loader.hpp"
#include "support/child_process.hpp"

namespace ballast {

double hop_s(const NetworkSettings& settings, const Route& route, double bytes) {
  return route.latency_s * settings.latency_factor.at(bytes) + settings.overheads.isend_s.at(bytes) +
         settings.overheads.receive_s.at(bytes);
}

double byte_s(const NetworkSettings& settings, const Route& route, double bytes) {
  return 1 / (route.bytes_per_s * settings.bandwidth_factor.at(bytes));
}

PartitionNetwork partition_network(const NetworkSettings& settings, std::size_t ranks_per_host,
                                   const Route& far, const Route& near) {
  constexpr double small_bytes = 32;
  constexpr double bulk_bytes = 4096;
  return {ranks_per_host, hop_s(settings, far, small_bytes), hop_s(settings, near, small_bytes),
          byte_s(settings, far, bulk_bytes), byte_s(settings, near, bulk_bytes)};
}

Interconnect survey(const Target& target, const Policy& policy, Machine& machine) {
  const std::vector<UsedHost>& hosts = target.allocation.hosts;
  NetworkSettings settings = target.platform.network;
  settings.overheads = hosts.back().overheads_under(target.platform.network);
  // A host with one rank need not have a route to itself.
  const auto route = [&](std::uint32_t from, std::uint32_t to) {
    return from == to && hosts[from].ranks == 1
               ? Route{.bytes_per_s = std::numeric_limits<double>::infinity()}
               : machine.route(from, to);
  };
  Interconnect network{target.allocation.host_of_rank()};

  network.typical =
      partition_network(settings, hosts[0].ranks, route(0, network.host_of_rank.back()), route(0, 0));
  if (!policy.can_rebalance() || balancer_kind(policy.balancer).sight != Sight::routes) return network;

  if (hosts.size() > most_surveyed_hosts) {
    throw InputError({},
                     fmt::format("{} reads the routes of {} hosts, past the limit of {}", policy.balancer,
                                 hosts.size(), most_surveyed_hosts),
                     "use fewer hosts, or refine-comm");
  }
  constexpr double bytes = Interconnect::typical_message_bytes;
  for (std::uint32_t from = 0; from < hosts.size(); ++from) {
    for (std::uint32_t to = 0; to < hosts.size(); ++to) {
      const Route way = route(from, to);
      network.byte_s_by_hosts.push_back(
          static_cast<float>(byte_s(settings, way, bytes) + hop_s(settings, way, bytes) / bytes));
    }
  }
  return network;
}

Interconnect survey_in_child(const Target& target, const Policy& policy) {
  ChildProcess child([&] {
    Machine machine(target);
    std::string bytes;
    survey(target, policy, machine).append_to(bytes);
    return bytes;
  });
  child.wait();
  const std::optional<std::string> answer = child.result();
  if (!answer) throw simgrid_complaint(target.platform, child.output());
  ByteReader reader(*answer);
  return Interconnect::take_from(reader);
}

}  // namespace ballast
