#pragma once

// SimGrid's max-min sharing of links, without SimGrid: it has no clock of its own, and cannot abort.

#include <cstdint>
#include <vector>

#include "replay/timing/network/route.hpp"

namespace ballast {

class FluidNetwork {
 public:
  using Ticket = std::uint64_t;

  /// The flow competes as `weight` messages would. Its path must outlive it.
  void start(double now_s, const Path& path, double wire_bytes, double weight, Ticket ticket);
  [[nodiscard]] bool busy() const { return !ends_.empty(); }
  /// When a flow ends or the rates are due to change, if no other starts before. Infinite if it is idle.
  [[nodiscard]] double next_s(double now_s);
  /// Appends the flows that end at `now_s`, which must not lie past `next_s`.
  void take_ended(double now_s, std::vector<Ticket>& ended);

 private:
  struct Flow {
    std::uint32_t stream = 0;
    Ticket ticket = 0;
    /// Flows that meet at their bottleneck get rates in proportion to this.
    double pull = 0;
    /// Its rate for each unit of pull.
    double level = 0;
    double start_s = 0;
  };
  /// The flows on one path. They meet the same limits, so the solver takes them as one.
  struct Stream {
    const Path* path = nullptr;
    double pull = 0;
    double level = 0;
    std::uint32_t flows = 0;
    bool is_listed = false;
  };
  struct Link {
    std::uint32_t flows = 0;
    double pull = 0;
    /// While solving: what is not yet given out, and the streams that still want some.
    double free_bytes_per_s = 0;
    double open_pull = 0;
    std::uint32_t open_streams = 0;
    std::vector<std::uint32_t> users;
  };
  /// An entry of a heap with the least value on top.
  struct Entry {
    double value = 0;
    std::uint32_t index = 0;
    bool is_link = false;

    bool operator<(const Entry& other) const { return value > other.value; }
  };

  void note_change(double now_s, const Path& path);
  void solve(double now_s);
  void list_limits();
  void fix_level(Stream& stream, double level);

  std::vector<Flow> flows_;
  std::vector<std::uint32_t> free_flows_;
  /// By the paths' numbers, and those that have had flows since the last solving.
  std::vector<Stream> streams_;
  std::vector<std::uint32_t> listed_streams_;
  std::vector<Link> links_;
  /// Each running flow's end.
  std::vector<Entry> ends_;
  /// While solving: the rate for each unit of pull at which a link is full, or a stream at its most.
  std::vector<Entry> limits_;
  std::size_t open_streams_ = 0;
  /// Starts and ends on shared links that the other flows' rates do not yet reflect.
  std::size_t changes_ = 0;
  double soonest_s_ = 0;
  double latest_s_ = 0;
  double mean_life_s_ = 0;
};

}  // namespace ballast
