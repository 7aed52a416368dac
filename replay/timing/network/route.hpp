#pragma once

// What a message meets between two hosts.

namespace ballast {

/// The way from one host to another, as SimGrid routes it.
struct Route {
  double latency_s = 0;
  /// The most that one message can get: the slowest link, or the TCP window.
  double bytes_per_s = 0;
  /// Flows share a link in inverse proportion to this.
  double sharing_penalty = 1;
  /// False if no link on it is ever shared or changes, as with a host's loopback.
  bool contended = true;
};

}  // namespace ballast
