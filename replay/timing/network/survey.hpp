#pragma once

// The network as a balancer sees it.

#include "balance/interconnect.hpp"
#include "replay/timing/network/machine.hpp"
#include "replay/timing/target.hpp"

namespace ballast {

/// The time of a small message on a route, and of each byte of a message of this size.
[[nodiscard]] double hop_s(const NetworkSettings& settings, const Route& route, double bytes);
[[nodiscard]] double byte_s(const NetworkSettings& settings, const Route& route, double bytes);

/// How a balancer's messages fare on these routes between two hosts and within one.
[[nodiscard]] PartitionNetwork partition_network(const NetworkSettings& settings, std::size_t ranks_per_host,
                                                 const Route& far, const Route& near);

/// What the policy's balancer gets to know of the network.
[[nodiscard]] Interconnect survey(const Target& target, const Policy& policy, Machine& machine);
/// The same for a process that must not start SimGrid.
[[nodiscard]] Interconnect survey_in_child(const Target& target, const Policy& policy);

}  // namespace ballast
