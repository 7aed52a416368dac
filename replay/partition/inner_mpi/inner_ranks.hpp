#pragma once

// A replay lets Zoltan run on many ranks inside its one process. They are coroutines, and this folder gives
// them the part of MPI that Zoltan uses, in Open MPI's ABI. Outside `InnerRanks::run` there is one rank.

#include <boost/context/fiber.hpp>
#include <boost/context/pooled_fixedsize_stack.hpp>
#include <functional>
#include <memory>
#include <vector>

#include "balance/policy.hpp"
#include "balance/zoltan_globals.hpp"
#include "replay/partition/call_feed.hpp"

namespace ballast {

class InnerRanks {
 public:
  explicit InnerRanks(std::size_t ranks);

  /// Runs `work` on every rank. The timer, if there is one, gets their MPI calls.
  void run(const std::function<void(Rank)>& work, CallFeed* timer = nullptr);

  /// The ranks that are running, or else a lone one.
  [[nodiscard]] static InnerRanks& current();
  [[nodiscard]] std::size_t size() const { return ranks_.size(); }
  [[nodiscard]] Rank self() const { return self_; }
  /// Lets the other ranks run until `ready` holds.
  void wait_until(const std::function<bool()>& ready);

  [[nodiscard]] CallFeed* timer() const { return timer_; }

 private:
  struct Coroutine {
    /// Empty once the rank has ended.
    boost::context::fiber fiber;
    const std::function<bool()>* waits_for = nullptr;

    ZoltanGlobals zoltan_globals;
  };

  void prepare(Coroutine& rank, const std::function<void(Rank)>& work);
  /// Gives a turn to each rank that can go on. False if none could.
  bool take_turns();

  CallFeed* timer_ = nullptr;
  boost::context::pooled_fixedsize_stack stacks_;
  std::vector<Coroutine> ranks_;
  Rank self_ = 0;
  boost::context::fiber scheduler_;
  std::exception_ptr failure_;
};

}  // namespace ballast
