#pragma once

// The pieces that a step is made of.

#include <vector>

#include "balance/policy.hpp"
#include "balance/run_log.hpp"

namespace ballast {

struct Message {
  Rank from = 0;
  Rank to = 0;
  double bytes = 0;
  /// How many MPI messages share these bytes.
  double count = 1;

  [[nodiscard]] double bytes_of_each() const { return bytes / count; }
  bool operator==(const Message&) const = default;
};

/// Exchanges that follow each other.
using Rounds = std::vector<std::vector<Message>>;

/// Something that every rank goes through in its own time.
struct Stage {
  enum class Kind {
    work,      ///< Each rank computes its `flops`.
    pause,     ///< Each rank waits its `pause_s`, or not at all if that list is empty.
    exchange,  ///< Each rank sends its `messages`, then waits for those sent to it.
    relay,     ///< Each rank waits for its `messages`, then sends: one half of a collective.
  };

  Kind kind = Kind::work;
  Activity activity = Activity::compute;
  std::vector<double> flops;
  std::vector<double> pause_s;
  /// Sorted by sender, then by receiver.
  std::vector<Message> messages;
  /// A message travels only once its receive is posted, which is on entering the stage this many before.
  std::size_t posted_stages_before = 0;
  /// In an exchange that overlaps with computing, the messages leave on entering the stage this many before.
  std::size_t sent_stages_before = 0;
  /// Small messages that go before each message on its route, one after the other.
  std::uint64_t extra_hops = 0;
  /// Whether it is part of a collective, which no rank leaves before all have come. Such a pause starts only
  /// then.
  bool joins_all = false;
  /// A row of stages with the same count is gone through so many times. It is simulated once.
  std::uint64_t repeats = 1;
};

}  // namespace ballast
