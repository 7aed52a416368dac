#pragma once

// A cluster's network, in the figures that benchmarks give.

#include <utility>
#include <vector>

#include "support/json.hpp"

namespace ballast {

/// Seconds for each message, by its bytes in rising order.
using Curve = std::vector<std::pair<double, double>>;

/// Straight between its points. Past the last, bytes go at that one's rate.
[[nodiscard]] double seconds_at(const Curve& curve, double bytes);
/// That of the small messages.
[[nodiscard]] double latency_s(const Curve& one_way_s);
/// The most among its largest messages.
[[nodiscard]] double best_bytes_per_s(const Curve& one_way_s);

/// Messages within a node. The defaults are the medians of four machines; see docs/platforms.md.
struct SharedMemory {
  double latency_s = 0.46e-6;
  /// Between two ranks, while the others rest.
  double pair_bytes_per_s = 12e9;
  /// For each core, while all send.
  double core_bytes_per_s = 1.44e9;
};

struct Fabric {
  /// Half of a ping-pong between two nodes.
  Curve one_way_s;
  /// What a node can send, and receive at the same time.
  double bytes_per_s = 0;
  /// While all of a node's ranks send. Empty if not known, and then only the bytes count.
  Curve crowded_s;
  /// The time that a rank needs to start a message.
  double send_s = 0;
  /// Then acknowledgements take a little of the way back.
  bool is_tcp = false;
  SharedMemory memory;

  /// Each keeps what a message takes beyond its latency and its bytes.
  void set_latency(double new_latency_s);
  void set_rate(double new_bytes_per_s);
};

/// For want of a ping-pong: a larger message than `eager_bytes` first waits for a handshake.
[[nodiscard]] Curve plain_curve(double latency_s, double bytes_per_s, double eager_bytes);

[[nodiscard]] Json fabric_to_json(const Fabric& fabric);
/// Without the shared memory, which is the node's and not the network's.
[[nodiscard]] Fabric fabric_from_json(const Json& json);

}  // namespace ballast
