#pragma once

// The messages of collectives, in the algorithms that the launcher asks of SMPI.

#include <span>

#include "replay/partition/message_timer.hpp"

namespace ballast::inner {

/// Notes a collective's calls for its members, which are named by their positions.
class Algorithms {
 public:
  Algorithms(std::span<const Rank> members, MessageTimer& timer) : members_(members), timer_(&timer) {}

  /// Recursive doubling, with the same bytes in each round.
  void doubling(double bytes) const;
  /// The same for a sum that is scattered, where a member keeps back what its own side needs.
  void scattering_doubling(double bytes) const;
  /// Bruck's rounds, in which every member gets every member's bytes.
  void bruck(std::span<const double> bytes) const;
  /// A binomial tree. A message holds `bytes`, and `bytes_each` for each member of its branch.
  void tree_down(std::size_t root, double bytes, double bytes_each) const;
  void tree_up(std::size_t root, double bytes, double bytes_each) const;

  struct Hop {
    std::size_t from;
    std::size_t to;
    double bytes;
  };
  /// All at once, with receives posted first.
  void direct(std::span<const Hop> hops) const { exchange(hops, true); }

 private:
  [[nodiscard]] std::size_t size() const { return members_.size(); }
  [[nodiscard]] MessageTimer::Id open(const Hop& hop) const;
  /// A blocking send and a blocking receive.
  void pass(const Hop& hop) const;
  void exchange(std::span<const Hop> hops, bool posts_first = false) const;

  std::span<const Rank> members_;
  MessageTimer* timer_;
};

}  // namespace ballast::inner
