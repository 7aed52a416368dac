#pragma once

// Which host each rank is on and what a byte costs between hosts, for balancers to weigh traffic.

#include <cstdint>
#include <vector>

#include "balance/partition_cost.hpp"
#include "support/bytes.hpp"

namespace ballast {

inline constexpr std::size_t most_surveyed_hosts = 4096;

/// What a balancer knows of the network. By default the ranks share one host's memory.
struct Interconnect {
  /// A balancer weighs traffic by the byte, so latency is spread over a message of this size.
  static constexpr double typical_message_bytes = 16384;

  /// Hosts are numbered from 0, in the order of their ranks.
  std::vector<std::uint32_t> host_of_rank;
  PartitionNetwork typical{1, 3e-7, 3e-7, 2e-10, 2e-10};
  /// A row for each sending host, if the routes were surveyed.
  std::vector<float> byte_s_by_hosts;

  [[nodiscard]] std::uint32_t host_of(std::size_t rank) const {
    return host_of_rank.empty() ? 0 : host_of_rank[rank];
  }
  [[nodiscard]] std::size_t hosts() const { return host_of_rank.empty() ? 1 : host_of_rank.back() + 1; }
  [[nodiscard]] double far_byte_s() const {
    return typical.far_byte_s + typical.far_hop_s / typical_message_bytes;
  }
  [[nodiscard]] double byte_s(std::size_t from_host, std::size_t to_host) const {
    return byte_s_by_hosts.empty() ? far_byte_s() : byte_s_by_hosts[from_host * hosts() + to_host];
  }

  /// For another process.
  void append_to(std::string& bytes) const {
    append_list(bytes, host_of_rank);
    append_bytes(bytes, typical);
    append_list(bytes, byte_s_by_hosts);
  }
  [[nodiscard]] static Interconnect take_from(ByteReader& bytes) {
    return {bytes.list<std::uint32_t>(), bytes.value<PartitionNetwork>(), bytes.list<float>()};
  }
};

}  // namespace ballast
