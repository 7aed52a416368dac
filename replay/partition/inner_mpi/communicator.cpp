#include "replay/partition/inner_mpi/communicator.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>

#include "balance/protocol.hpp"

namespace ballast::inner {

Communicator::Communicator(std::vector<Rank> members)
    : members_(std::move(members)), calls_(members_.size()), holders_(members_.size()) {}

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
  return std::ranges::find(members_, rank) - members_.begin();
}

int Communicator::meet(const Call& call, const std::function<void(std::span<const Call>)>& complete) {
  InnerRanks& ranks = InnerRanks::current();
  calls_.at(position_of(ranks.self())) = call;
  if (++arrived_ < size()) {
    ranks.wait_until([this, before = meetings_] { return meetings_ != before; });
  } else {
    complete(calls_);
    arrived_ = 0;
    ++meetings_;
  }
  return MPI_SUCCESS;
}

std::vector<double> Communicator::clocks_s() const {
  std::vector<double> clocks(size());
  for (std::size_t i = 0; i < size(); ++i) clocks[i] = InnerRanks::current().clock_s(members_[i]);
  return clocks;
}

void Communicator::receive(std::size_t from, std::size_t to, double bytes, double sent_s, double posted_s) {
  InnerRanks& ranks = InnerRanks::current();
  double& clock_s = ranks.clock_s(members_[to]);
  clock_s =
      std::max(clock_s, ranks.arrival_s(members_[from], members_[to], bytes, std::max(sent_s, posted_s)));
}

void Communicator::pass(std::size_t from, std::size_t to, double bytes) {
  InnerRanks& ranks = InnerRanks::current();
  receive(from, to, bytes, ranks.clock_s(members_[from]), ranks.clock_s(members_[to]));
}

void Communicator::time_doubling(double bytes) {
  // Members past a power of two first pair off, and the odd one of each pair acts for both.
  const std::size_t active = std::bit_floor(size());
  const std::size_t pairs = size() - active;
  const auto member = [=](std::size_t i) { return i < pairs ? 2 * i + 1 : i + pairs; };
  for (std::size_t i = 0; i < pairs; ++i) pass(2 * i, 2 * i + 1, bytes);
  for (std::size_t distance = 1; distance < active; distance *= 2) {
    const std::vector<double> before_s = clocks_s();
    for (std::size_t i = 0; i < active; ++i) {
      receive(member(i ^ distance), member(i), bytes, before_s[member(i ^ distance)], before_s[member(i)]);
    }
  }
  for (std::size_t i = 0; i < pairs; ++i) pass(2 * i + 1, 2 * i, bytes);
}

void Communicator::time_bruck(std::span<const double> bytes) {
  std::vector<double> bytes_before{0};
  for (std::size_t i = 0; i < 2 * size(); ++i)
    bytes_before.push_back(bytes_before.back() + bytes[i % size()]);
  for (std::size_t distance = 1; distance < size(); distance *= 2) {
    const std::vector<double> before_s = clocks_s();
    for (std::size_t to = 0; to < size(); ++to) {
      const std::size_t from = (to + distance) % size();
      receive(from, to, bytes_before[from + std::min(distance, size() - distance)] - bytes_before[from],
              before_s[from], before_s[to]);
    }
  }
}

void Communicator::time_tree_down(std::size_t root, double bytes, double bytes_each) {
  for (Rank child = 1; child < size(); ++child) {
    pass((tree::parent(child) + root) % size(), (child + root) % size(),
         bytes + bytes_each * (tree::branch_end(child, size()) - child));
  }
}

void Communicator::time_tree_up(std::size_t root, double bytes, double bytes_each) {
  for (Rank distance = 1; distance < size(); distance *= 2) {
    for (Rank child = distance; child < size(); child += 2 * distance) {
      pass((child + root) % size(), (tree::parent(child) + root) % size(),
           bytes + bytes_each * (tree::branch_end(child, size()) - child));
    }
  }
}

void Communicator::time_direct(const std::function<double(std::size_t, std::size_t)>& bytes_between) {
  const std::vector<double> before_s = clocks_s();
  for (std::size_t from = 0; from < size(); ++from) {
    for (std::size_t to = 0; to < size(); ++to) {
      if (const double bytes = bytes_between(from, to); bytes >= 0)
        receive(from, to, bytes, before_s[from], before_s[to]);
    }
  }
}

}  // namespace ballast::inner
