#pragma once

// Pairs the sends of a run with their receives, and its ranks' collective calls with each other.

#include <deque>
#include <optional>
#include <unordered_map>

#include "traces/call_order.hpp"
#include "traces/import/calls/call_reader.hpp"

namespace ballast {

/// What the ranks do in one step. Cells are still ranks, and nothing has a round.
struct MatchedStep {
  struct Act {
    /// `flush` waits until a message has left, and `nothing` is left of a receive that has no message.
    enum class Kind : std::uint8_t { nothing, send, post, await, flush, collective };

    Kind kind = Kind::nothing;
    /// A position among the transfers or the collectives.
    std::uint32_t subject = 0;
    /// Since the act before.
    double flops = 0;
  };

  std::vector<std::vector<Act>> acts_of_rank;
  /// One that nobody awaits belongs to a later step.
  std::vector<CallOrder::Transfer> transfers;
  std::vector<CallOrder::Collective> collectives;
};

/// A message belongs to the later of the steps in which it is sent and received.
class Matcher {
 public:
  explicit Matcher(std::size_t ranks);

  void add_work(std::uint32_t rank, double flops);
  void add(std::uint32_t rank, const CallEntry& entry);
  [[nodiscard]] MatchedStep end_step();

  /// Sends and receives that have found no partner so far.
  [[nodiscard]] std::size_t unmatched() const;

 private:
  /// Receiver, communicator, sender and tag.
  using Channel = std::tuple<std::uint32_t, std::uint32_t, std::int32_t, std::int32_t>;
  struct Sent {
    std::size_t step = 0;
    std::uint32_t transfer = 0;
    double bytes = 0;
    /// Of its sender, which stands in for the time.
    double flops_before = 0;
  };
  /// Something that has begun, and that a later call may complete.
  struct Begun {
    CallEntry entry{};
    std::size_t step = 0;
    std::uint64_t serial = 0;
    /// Its transfer if it is a send, and else its act.
    std::uint32_t place = 0;
  };
  struct Received {
    Begun begun;
    std::uint32_t await_act = 0;
  };
  struct Rank {
    double unspent_flops = 0;
    double all_flops = 0;
    std::uint64_t posts = 0;
    std::unordered_map<std::uint64_t, std::vector<Begun>> open;
    std::unordered_map<std::uint64_t, std::vector<CallEntry>> persistent;
    std::unordered_map<std::uint32_t, std::uint64_t> collectives_of_group;
    std::vector<Received> received;
  };

  std::uint32_t act(std::uint32_t rank, MatchedStep::Act::Kind kind, std::uint32_t subject = 0);
  void begin(std::uint32_t rank, const CallEntry& entry);
  std::uint32_t send(std::uint32_t rank, const CallEntry& entry);
  void complete(std::uint32_t rank, const Begun& begun);
  void complete_request(std::uint32_t rank, const CallEntry& entry);
  [[nodiscard]] std::map<Channel, std::deque<Sent>>::iterator channel_for(std::uint32_t rank,
                                                                          const CallEntry& wanted);
  void match(std::uint32_t rank, const Received& received);

  std::vector<Rank> ranks_;
  MatchedStep step_;
  std::size_t step_number_ = 0;
  std::map<Channel, std::deque<Sent>> under_way_;
  /// Receives whose messages a later step sends.
  std::map<Channel, std::size_t> owed_;
  std::vector<std::uint32_t> paid_transfers_;
  std::map<std::pair<std::uint32_t, std::uint64_t>, std::uint32_t> collective_of_turn_;
  /// Blocking messages of one call, such as MPI_Sendrecv's, all begin before any is waited for.
  std::vector<Begun> blocking_;
  std::uint32_t blocking_rank_ = 0;
  void end_call();
};

}  // namespace ballast
