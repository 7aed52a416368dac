#pragma once

// Communicators for ranks that are coroutines.

#include <mpi.h>

#include <functional>
#include <span>
#include <vector>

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

/// A communicator, shared by its members. The `time_` functions move the members' clocks as the algorithms
/// do that the launcher asks of SMPI. A member is named by its position.
class Communicator {
 public:
  explicit Communicator(std::vector<Rank> members);

  [[nodiscard]] static Communicator& of(MPI_Comm handle);
  [[nodiscard]] MPI_Comm handle() { return reinterpret_cast<MPI_Comm>(this); }
  /// The last member to let go deletes it.
  void release();

  [[nodiscard]] const std::vector<Rank>& members() const { return members_; }
  [[nodiscard]] std::size_t size() const { return members_.size(); }
  [[nodiscard]] std::size_t position_of(Rank rank) const;

  /// Waits for all members. The last to come runs `complete` with everyone's call.
  int meet(const Call& call, const std::function<void(std::span<const Call>)>& complete);

  /// Recursive doubling, with the same bytes in each round.
  void time_doubling(double bytes);
  /// Bruck's rounds, in which every member gets every member's bytes.
  void time_bruck(std::span<const double> bytes);
  /// A binomial tree. A message holds `bytes`, and `bytes_each` for each member of its branch.
  void time_tree_down(std::size_t root, double bytes, double bytes_each);
  void time_tree_up(std::size_t root, double bytes, double bytes_each);
  /// A direct message between each pair for which `bytes_between` is not negative.
  void time_direct(const std::function<double(std::size_t from, std::size_t to)>& bytes_between);

 private:
  [[nodiscard]] std::vector<double> clocks_s() const;
  /// `to` gets a message that was sent at `sent_s`, having waited for it since `posted_s`.
  void receive(std::size_t from, std::size_t to, double bytes, double sent_s, double posted_s);
  void pass(std::size_t from, std::size_t to, double bytes);

  std::vector<Rank> members_;
  std::vector<Call> calls_;
  std::size_t holders_;
  std::size_t arrived_ = 0;
  std::size_t meetings_ = 0;
};

}  // namespace ballast::inner
