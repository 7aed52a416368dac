#pragma once

// How long a balancer's MPI calls would take under SMPI. Its ranks run in any order and note their calls;
// this follows them in the order of simulated time.

#include <deque>
#include <functional>
#include <queue>

#include "replay/platform/allocation.hpp"
#include "replay/timing/network/fluid_network.hpp"

namespace ballast {

class MessageTimer {
 public:
  using PathOf = std::function<const Path&(std::uint32_t from_host, std::uint32_t to_host)>;
  /// A message's number. It is used again once both ends have awaited it.
  using Id = std::uint32_t;
  enum class Call : std::uint8_t {
    send,           ///< With the overhead of a blocking send.
    isend,          ///< With that of a non-blocking one.
    post,           ///< Its receive.
    await_send,     ///< The next `block` is to wait for it.
    await_receive,  ///< Likewise.
    block,
    end,
  };

  MessageTimer(const Allocation& allocation, const NetworkSettings& network, PathOf path_of);

  /// Whichever end comes first opens a message. The sender describes it before it notes its send.
  [[nodiscard]] Id open();
  void describe(Id message, Rank from, Rank to, double bytes);
  void note(Rank rank, Call call, Id message = 0) { ranks_[rank].calls.push_back({message, call}); }

  /// Goes on until some rank's next call is not yet known.
  void catch_up();
  /// When each rank came to its `end`. Throws if one never does.
  [[nodiscard]] std::vector<double> finish();

 private:
  struct Noted {
    Id message;
    Call call;
  };
  struct RankState {
    std::deque<Noted> calls;
    std::uint32_t host = 0;
    const Overheads* overheads = nullptr;
    /// Until then it is busy with overheads.
    double ready_s = 0;
    std::uint32_t awaited = 0;
    bool is_blocked = false;
    bool has_paid_for_send = false;
    bool has_ended = false;
  };
  struct Transfer {
    const Path* path = nullptr;
    Rank from = 0;
    Rank to = 0;
    double bytes = 0;
    bool is_sent = false;
    bool is_posted = false;
    bool has_arrived = false;
    bool sender_waits = false;
    bool receiver_waits = false;
    std::uint8_t ends_left = 2;
  };
  struct Event {
    enum class Kind : std::uint8_t { resume, start_flow, arrive };
    double time_s;
    std::uint32_t subject;
    Kind kind;

    bool operator<(const Event& other) const { return time_s > other.time_s; }
  };

  /// False if the rank has run out of noted calls.
  bool go_on(Rank rank);
  /// False if the rank must first spend the send's overhead.
  bool send(Rank rank, Noted noted);
  void launch(Id message);
  void arrive(Id message);
  void receive(Id message);
  void release(Id message);
  void end_wait(Rank rank);
  /// False if nothing is left to happen.
  bool advance();
  [[nodiscard]] double wire_bytes(const Transfer& transfer) const;

  const NetworkSettings& network_;
  PathOf path_of_;
  FluidNetwork links_;
  std::vector<RankState> ranks_;
  std::vector<Transfer> transfers_;
  std::vector<Id> free_ids_;
  std::vector<Rank> runnable_;
  std::priority_queue<Event> events_;
  std::vector<FluidNetwork::Ticket> ended_;
  double now_s_ = 0;
};

}  // namespace ballast
