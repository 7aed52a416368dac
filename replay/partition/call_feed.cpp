#include "replay/partition/call_feed.hpp"

#include <system_error>

namespace ballast {
namespace {

constexpr std::size_t batch_entries = 2048;
constexpr std::size_t most_waiting_batches = 512;

}  // namespace

CallFeed::CallFeed(MessageTimer& timer) : timer_(timer) {
  try {
    thread_ = std::thread([this] { serve(); });
  } catch (const std::system_error&) {
    // Where the system allows no thread, `hand_over` does its work.
  }
}

CallFeed::Id CallFeed::open() {
  if (free_ids_.empty()) {
    free_ids_.push_back(static_cast<Id>(ends_left_.size()));
    ends_left_.emplace_back();
  }
  const Id message = free_ids_.back();
  free_ids_.pop_back();
  ends_left_[message] = 2;
  add({.kind = Kind::open, .message = message});
  return message;
}

void CallFeed::note(Rank rank, MessageTimer::Call call, Id message) {
  add({Kind::note, call, message, rank});
  const bool awaits = call == MessageTimer::Call::await_send || call == MessageTimer::Call::await_receive;
  if (awaits && --ends_left_[message] == 0) free_ids_.push_back(message);
}

void CallFeed::note_all(std::function<void(MessageTimer&)> calls) {
  filling_.collectives.push_back(std::move(calls));
  add({Kind::note_all});
}

void CallFeed::add(const Entry& entry) {
  filling_.entries.push_back(entry);
  if (filling_.entries.size() == batch_entries) hand_over();
}

void CallFeed::hand_over() {
  Batch batch = std::exchange(filling_, {});
  filling_.entries.reserve(batch_entries);
  if (!thread_.joinable()) return time(batch);
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return queue_.size() < most_waiting_batches; });
  queue_.push_back(std::move(batch));
  changed_.notify_one();
}

void CallFeed::stop() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    is_closed_ = true;
  }
  changed_.notify_one();
  thread_.join();
}

void CallFeed::serve() {
  while (true) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return is_closed_ || !queue_.empty(); });
    if (queue_.empty()) return;
    const Batch batch = std::move(queue_.front());
    queue_.pop_front();
    lock.unlock();
    changed_.notify_one();
    time(batch);
  }
}

void CallFeed::time(const Batch& batch) {
  if (failure_) return;
  try {
    auto collective = batch.collectives.begin();
    for (const Entry& entry : batch.entries) {
      if (entry.message >= timers_ids_.size()) timers_ids_.resize(entry.message + 1);
      Id& message = timers_ids_[entry.message];
      if (entry.kind == Kind::open) message = timer_.open();
      if (entry.kind == Kind::describe) timer_.describe(message, entry.rank, entry.to, entry.bytes);
      if (entry.kind == Kind::note) timer_.note(entry.rank, entry.call, message);
      if (entry.kind != Kind::note_all) continue;
      (*collective++)(timer_);
      timer_.catch_up();
    }
    timer_.catch_up();
  } catch (const std::exception&) {
    failure_ = std::current_exception();
  }
}

std::vector<double> CallFeed::finish() {
  hand_over();
  stop();
  if (failure_) std::rethrow_exception(failure_);
  return timer_.finish();
}

}  // namespace ballast
