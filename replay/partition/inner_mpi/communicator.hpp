#pragma once

// Communicators for ranks that are coroutines.

#include <mpi.h>

#include <functional>
#include <span>
#include <vector>

#include "replay/partition/inner_mpi/algorithms.hpp"
#include "replay/partition/inner_mpi/inner_ranks.hpp"

namespace ballast::inner {

/// One member's arguments to a collective.
struct Call {
  const void* out = nullptr;
  void* in = nullptr;
  std::size_t bytes = 0;
  /// Where each member's part goes, in items, if the parts differ.
  const int* offsets = nullptr;
  std::size_t item_bytes = 0;
  int colour = 0;
  int key = 0;
};

/// A communicator, shared by its members. A member is named by its position.
class Communicator {
 public:
  explicit Communicator(std::vector<Rank> members);

  [[nodiscard]] static Communicator& of(MPI_Comm handle);
  [[nodiscard]] MPI_Comm handle() { return reinterpret_cast<MPI_Comm>(this); }
  /// The last member to let go deletes it.
  void release();

  [[nodiscard]] const std::vector<Rank>& members() const { return *members_; }
  [[nodiscard]] std::size_t size() const { return members_->size(); }
  [[nodiscard]] std::size_t position_of(Rank rank) const;

  /// Waits for all members. The last to come runs `complete` with everyone's call.
  template <class Complete>
  int meet(const Call& call, const Complete& complete) {
    if (arrives_last(call)) complete(std::span<const Call>(calls_));
    return MPI_SUCCESS;
  }

  /// Has the members' messages timed as `algorithm` sends them, if anything is timed. That happens later, so
  /// the arguments must own their data.
  template <class Method, class... Arguments>
  void time(Method algorithm, Arguments... arguments) const {
    CallFeed* feed = InnerRanks::current().timer();
    if (feed == nullptr) return;
    feed->note_all([members = members_, algorithm, ... own = std::move(arguments)](MessageTimer& timer) {
      (Algorithms(*members, timer).*algorithm)(own...);
    });
  }

 private:
  /// The others return only after the last has had its turn.
  bool arrives_last(const Call& call);

  std::shared_ptr<const std::vector<Rank>> members_;
  std::vector<Call> calls_;
  std::size_t holders_;
  std::size_t arrived_ = 0;
  std::size_t meetings_ = 0;
};

}  // namespace ballast::inner
