#include "replay/partition/inner_mpi/communicator.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace ballast::inner {

Communicator::Communicator(std::vector<Rank> members)
    : members_(std::make_shared<const std::vector<Rank>>(std::move(members))),
      calls_(size()),
      holders_(size()) {}

Communicator& Communicator::of(MPI_Comm handle) {
  if (handle != MPI_COMM_WORLD && handle != MPI_COMM_SELF) return *reinterpret_cast<Communicator*>(handle);
  // By first member and size.
  static std::map<std::pair<Rank, std::size_t>, Communicator> predefined;
  const InnerRanks& ranks = InnerRanks::current();
  const std::pair<Rank, std::size_t> key =
      handle == MPI_COMM_SELF ? std::pair{ranks.self(), 1UL} : std::pair{0U, ranks.size()};
  if (const auto found = predefined.find(key); found != predefined.end()) return found->second;
  std::vector<Rank> members(key.second);
  std::iota(members.begin(), members.end(), key.first);
  return predefined.try_emplace(key, members).first->second;
}

void Communicator::release() {
  if (--holders_ == 0) delete this;
}

std::size_t Communicator::position_of(Rank rank) const {
  // Most communicators are ranks in a row.
  const std::vector<Rank>& all = members();
  if (const std::size_t guess = rank - all[0]; guess < all.size() && all[guess] == rank) return guess;
  return std::ranges::find(all, rank) - all.begin();
}

bool Communicator::arrives_last(const Call& call) {
  InnerRanks& ranks = InnerRanks::current();
  calls_.at(position_of(ranks.self())) = call;
  if (++arrived_ < size()) {
    ranks.wait_until([this, before = meetings_] { return meetings_ != before; });
    return false;
  }
  arrived_ = 0;
  ++meetings_;
  return true;
}

}  // namespace ballast::inner
