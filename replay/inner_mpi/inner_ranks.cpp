#include "replay/inner_mpi/inner_ranks.hpp"

#include <algorithm>
#include <stdexcept>

namespace ballast {
namespace {

constexpr std::size_t stack_bytes = 1 << 20;

InnerRanks* running = nullptr;

}  // namespace

InnerRanks::InnerRanks(std::size_t ranks, TimeMessage time_message)
    : time_message_(std::move(time_message)), ranks_(ranks) {}

InnerRanks& InnerRanks::current() {
  static InnerRanks lone(1, {});
  return running != nullptr ? *running : lone;
}

void InnerRanks::enter() {
  InnerRanks& all = *running;
  try {
    (*all.work_)(all.self_);
  } catch (...) {
    all.failure_ = std::current_exception();
  }
  all.ranks_[all.self_].ended = true;
}

void InnerRanks::prepare(Coroutine& rank) {
  if (!rank.stack) rank.stack = std::make_unique_for_overwrite<char[]>(stack_bytes);
  getcontext(&rank.context);
  rank.context.uc_stack = {rank.stack.get(), 0, stack_bytes};
  rank.context.uc_link = &scheduler_;
  makecontext(&rank.context, enter, 0);
  rank.ended = false;
  rank.clock_s = 0;
}

bool InnerRanks::take_turns() {
  bool moved = false;
  for (self_ = 0; self_ < ranks_.size() && !failure_; ++self_) {
    Coroutine& rank = ranks_[self_];
    if (rank.ended || (rank.waits_for != nullptr && !(*rank.waits_for)())) continue;
    rank.zoltan_globals.activate();
    swapcontext(&scheduler_, &rank.context);
    moved = true;
  }
  return moved;
}

double InnerRanks::run(const std::function<void(Rank)>& work) {
  work_ = &work;
  for (Coroutine& rank : ranks_) prepare(rank);
  running = this;
  while (take_turns()) {
  }
  running = nullptr;
  if (failure_) std::rethrow_exception(failure_);
  if (!std::ranges::all_of(ranks_, &Coroutine::ended))
    throw std::runtime_error("Zoltan's ranks wait for each other for ever");
  return std::ranges::max_element(ranks_, {}, &Coroutine::clock_s)->clock_s;
}

void InnerRanks::wait_until(const std::function<bool()>& ready) {
  if (ready()) return;
  if (running != this) throw std::logic_error("Zoltan's only rank waits for a message");
  Coroutine& rank = ranks_[self_];
  rank.waits_for = &ready;
  swapcontext(&rank.context, &scheduler_);
  rank.waits_for = nullptr;
}

}  // namespace ballast
