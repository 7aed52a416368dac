#pragma once

// What a message meets between two hosts.

#include <cstdint>
#include <vector>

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
  /// False if a FATPIPE link is the slowest, where SimGrid would hold a merged flow to the rate of one
  /// message. A profile would upset its share too.
  bool can_merge = true;
};

/// A route, with the links on which its flows meet others.
struct Path {
  struct Use {
    std::uint32_t link = 0;
    /// Of the flow's rate. Acknowledgements take a little of the way back.
    double fraction = 0;
    double bytes_per_s = 0;
  };

  Route route;
  std::vector<Use> shared_links;
  /// Each path of a machine has its own, counted from 0.
  std::uint32_t number = 0;
};

}  // namespace ballast
