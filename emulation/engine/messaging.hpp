#pragma once

// The engine's layer over MPI: timed point-to-point exchanges, an all-gather and a gather.

#include <mpi.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "balance/protocol.hpp"
#include "emulation/engine/ledger.hpp"

namespace ballast {

struct World {
  World();
  Rank rank = 0;
  std::size_t ranks = 1;
};

/// Board b has the channel `first_board + b`.
enum class Channel : int { up_tree, down_tree, hand_over, transfer, samples, first_board };

/// One round of packed, asynchronous messages, at most one for each pair of ranks.
/// Receives are posted early, so a message travels as soon as it is sent.
class Exchange {
 public:
  Exchange(Ledger& ledger, Channel channel, std::size_t board = 0);

  /// Both ends give the same `likely_bytes`. What does not fit in it follows in a second message.
  void expect(Rank from, std::size_t likely_bytes);
  void send(Rank to, std::string_view payload, std::size_t likely_bytes);

  /// Waits for everything. The payloads come in the order of `expect`, and last as long as this object.
  std::vector<std::string_view> finish();
  /// The same, and books the time since the ledger's last entry.
  std::vector<std::string_view> finish(Activity activity);

 private:
  struct Arrival {
    Rank from;
    std::size_t likely_bytes;
    /// Not initialised, so that room for a message that turns out short costs no memory.
    std::unique_ptr<char[]> buffer;
  };

  Ledger* ledger_;
  int tag_;
  std::vector<Arrival> arrivals_;
  std::vector<std::unique_ptr<std::string>> departures_;  // MPI keeps their addresses.
  std::vector<MPI_Request> receives_;
  std::vector<MPI_Request> sends_;
};

/// A collective call: every rank gets every rank's part, in rank order.
[[nodiscard]] std::vector<std::string> share_with_all(Ledger& ledger, Activity activity,
                                                      std::string_view part, std::size_t likely_total_bytes);

/// A collective call: rank 0 gets every rank's part, and the others get nothing.
[[nodiscard]] std::vector<std::string> collect_at_root(Ledger& ledger, std::string_view part);

}  // namespace ballast
