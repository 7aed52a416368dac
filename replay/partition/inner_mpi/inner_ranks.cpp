#include "replay/partition/inner_mpi/inner_ranks.hpp"

#include <algorithm>
#include <stdexcept>

namespace ballast {
namespace {

/// Most of it is never paged in.
constexpr std::size_t stack_bytes = 1 << 20;

InnerRanks* running = nullptr;

}  // namespace

InnerRanks::InnerRanks(std::size_t ranks) : stacks_(stack_bytes, ranks), ranks_(ranks) {}

InnerRanks& InnerRanks::current() {
  static InnerRanks lone(1);
  return running != nullptr ? *running : lone;
}

void InnerRanks::prepare(Coroutine& rank, const std::function<void(Rank)>& work) {
  rank.fiber = {std::allocator_arg, stacks_, [this, &work](boost::context::fiber&& scheduler) {
                  scheduler_ = std::move(scheduler);
                  try {
                    work(self_);
                    if (timer_ != nullptr) timer_->note(self_, MessageTimer::Call::end);
                  } catch (const std::exception&) {
                    failure_ = std::current_exception();
                  }
                  return std::move(scheduler_);
                }};
}

bool InnerRanks::take_turns() {
  bool moved = false;
  for (self_ = 0; self_ < ranks_.size() && !failure_; ++self_) {
    Coroutine& rank = ranks_[self_];
    if (!rank.fiber || (rank.waits_for != nullptr && !(*rank.waits_for)())) continue;
    rank.zoltan_globals.activate();
    rank.fiber = std::move(rank.fiber).resume();
    moved = true;
  }
  return moved;
}

void InnerRanks::run(const std::function<void(Rank)>& work, CallFeed* timer) {
  timer_ = timer;
  for (Coroutine& rank : ranks_) prepare(rank, work);
  running = this;
  while (take_turns()) {
  }
  running = nullptr;
  if (failure_) std::rethrow_exception(failure_);
  if (!std::ranges::all_of(ranks_, std::logical_not{}, &Coroutine::fiber))
    throw std::runtime_error("Zoltan's ranks wait for each other for ever");
}

void InnerRanks::wait_until(const std::function<bool()>& ready) {
  if (ready()) return;
  if (running != this) throw std::logic_error("Zoltan's only rank waits for a message");
  Coroutine& rank = ranks_[self_];
  rank.waits_for = &ready;
  scheduler_ = std::move(scheduler_).resume();
  rank.waits_for = nullptr;
}

}  // namespace ballast
