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

namespace ballast {

/// When a message arrives that can start at `start_s`, both ends being ready for it.
using TimeMessage = std::function<double(Rank from, Rank to, double bytes, double start_s)>;

class InnerRanks {
 public:
  InnerRanks(std::size_t ranks, TimeMessage time_message);

  /// Runs `work` on every rank, and returns how long their messages keep the last of them.
  double run(const std::function<void(Rank)>& work);

  /// The ranks that are running, or else a lone one.
  [[nodiscard]] static InnerRanks& current();
  [[nodiscard]] std::size_t size() const { return ranks_.size(); }
  [[nodiscard]] Rank self() const { return self_; }
  /// Lets the other ranks run until `ready` holds.
  void wait_until(const std::function<bool()>& ready);

  [[nodiscard]] double& clock_s(Rank rank) { return ranks_[rank].clock_s; }
  [[nodiscard]] double arrival_s(Rank from, Rank to, double bytes, double start_s) const {
    return from == to ? start_s : time_message_(from, to, bytes, start_s);
  }

 private:
  struct Coroutine {
    /// Empty once the rank has ended.
    boost::context::fiber fiber;
    const std::function<bool()>* waits_for = nullptr;

    ZoltanGlobals zoltan_globals;
    double clock_s = 0;
  };

  void prepare(Coroutine& rank, const std::function<void(Rank)>& work);
  /// Gives a turn to each rank that can go on. False if none could.
  bool take_turns();

  TimeMessage time_message_;
  boost::context::pooled_fixedsize_stack stacks_;
  std::vector<Coroutine> ranks_;
  Rank self_ = 0;
  boost::context::fiber scheduler_;
  std::exception_ptr failure_;
};

}  // namespace ballast
