#pragma once

// Timing a balancer's MPI calls costs about as much as the balancer itself, and cannot change what it finds.
// So the calls go in batches to a thread that times them meanwhile.

#include <condition_variable>
#include <mutex>
#include <thread>

#include "replay/partition/message_timer.hpp"

namespace ballast {

/// Takes what a MessageTimer would, and hands it to one in the same order.
class CallFeed {
 public:
  using Id = MessageTimer::Id;

  explicit CallFeed(MessageTimer& timer);
  CallFeed(const CallFeed&) = delete;
  CallFeed& operator=(const CallFeed&) = delete;
  ~CallFeed() { stop(); }

  [[nodiscard]] Id open();
  void describe(Id message, Rank from, Rank to, double bytes) {
    add({Kind::describe, {}, message, from, to, bytes});
  }
  void note(Rank rank, MessageTimer::Call call, Id message = 0);
  /// For the many calls of a collective, which are worked out on the other side.
  void note_all(std::function<void(MessageTimer&)> calls);

  /// As MessageTimer::finish.
  [[nodiscard]] std::vector<double> finish();

 private:
  enum class Kind : std::uint8_t { open, describe, note, note_all };
  struct Entry {
    Kind kind;
    MessageTimer::Call call{};
    Id message = 0;
    Rank rank = 0;
    Rank to = 0;
    double bytes = 0;
  };
  struct Batch {
    std::vector<Entry> entries;
    std::vector<std::function<void(MessageTimer&)>> collectives;
  };

  void add(const Entry& entry);
  void hand_over();
  void stop();
  void serve();
  void time(const Batch& batch);

  Batch filling_;
  /// For each of our numbers, how many ends have still to await its message.
  std::vector<std::uint8_t> ends_left_;
  std::vector<Id> free_ids_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Batch> queue_;
  bool is_closed_ = false;

  // The thread's own, until it is joined.
  MessageTimer& timer_;
  std::vector<Id> timers_ids_{0};
  std::exception_ptr failure_;
  std::thread thread_;
};

}  // namespace ballast
