#include "replay/partition/inner_mpi/algorithms.hpp"

#include <algorithm>
#include <bit>

namespace ballast::inner {

using Noted = MessageTimer::Call;

MessageTimer::Id Algorithms::open(const Hop& hop) const {
  const MessageTimer::Id message = timer_->open();
  timer_->describe(message, members_[hop.from], members_[hop.to], hop.bytes);
  return message;
}

void Algorithms::pass(const Hop& hop) const {
  const MessageTimer::Id message = open(hop);
  for (const Noted call : {Noted::send, Noted::await_send, Noted::block})
    timer_->note(members_[hop.from], call, message);
  for (const Noted call : {Noted::post, Noted::await_receive, Noted::block})
    timer_->note(members_[hop.to], call, message);
}

void Algorithms::exchange(std::span<const Hop> hops, bool posts_first) const {
  std::vector<MessageTimer::Id> messages(hops.size());
  std::ranges::transform(hops, messages.begin(), [&](const Hop& hop) { return open(hop); });
  const auto note_all = [&](Noted call, std::size_t Hop::*side) {
    for (std::size_t i = 0; i < hops.size(); ++i) timer_->note(members_[hops[i].*side], call, messages[i]);
  };
  if (posts_first) note_all(Noted::post, &Hop::to);
  note_all(Noted::isend, &Hop::from);
  if (!posts_first) note_all(Noted::post, &Hop::to);
  note_all(Noted::await_send, &Hop::from);
  note_all(Noted::await_receive, &Hop::to);
  for (const Rank member : members_) timer_->note(member, Noted::block);
}

void Algorithms::doubling(double bytes) const {
  // Members past a power of two first pair off, and the odd one of each pair acts for both.
  const std::size_t active = std::bit_floor(size());
  const std::size_t pairs = size() - active;
  const auto member = [=](std::size_t i) { return i < pairs ? 2 * i + 1 : i + pairs; };
  for (std::size_t i = 0; i < pairs; ++i) pass({2 * i, 2 * i + 1, bytes});
  std::vector<Hop> round(active);
  for (std::size_t distance = 1; distance < active; distance *= 2) {
    for (std::size_t i = 0; i < active; ++i) round[i] = {member(i), member(i ^ distance), bytes};
    exchange(round);
  }
  for (std::size_t i = 0; i < pairs; ++i) pass({2 * i + 1, 2 * i, bytes});
}

void Algorithms::scattering_doubling(double bytes) const {
  for (std::size_t distance = 1; distance < size(); distance *= 2) {
    const auto bytes_from = [&](std::size_t member) {
      const std::size_t own_side = std::min(distance, size() - member / distance * distance);
      return bytes * static_cast<double>(size() - own_side) / static_cast<double>(size());
    };
    std::vector<Hop> round;
    for (std::size_t i = 0; i < size(); ++i) {
      if ((i ^ distance) < size()) round.push_back({i, i ^ distance, bytes_from(i)});
    }
    exchange(round);
    // In a last block that is not full, those with a partner pass on what they got to those without.
    const std::size_t block = size() / (2 * distance) * (2 * distance);
    if (size() <= block + distance) continue;
    const std::size_t served = size() - block - distance;
    for (std::size_t reach = distance / 2; reach > 0; reach /= 2) {
      for (std::size_t first = block; first < block + distance; first += 2 * reach) {
        for (std::size_t i = 0; i < std::min(reach, served); ++i) {
          if (i + reach >= served) pass({first + i, first + i + reach, bytes_from(size() - 1)});
        }
      }
    }
  }
}

void Algorithms::bruck(std::span<const double> bytes) const {
  std::vector<double> bytes_before{0};
  for (std::size_t i = 0; i < 2 * size(); ++i)
    bytes_before.push_back(bytes_before.back() + bytes[i % size()]);
  std::vector<Hop> round(size());
  for (std::size_t distance = 1; distance < size(); distance *= 2) {
    for (std::size_t to = 0; to < size(); ++to) {
      const std::size_t from = (to + distance) % size();
      round[to] = {from, to, bytes_before[from + std::min(distance, size() - distance)] - bytes_before[from]};
    }
    exchange(round);
  }
}

void Algorithms::tree_down(std::size_t root, double bytes, double bytes_each) const {
  for (std::size_t distance = std::bit_floor(size()); distance > 0; distance /= 2) {
    for (std::size_t child = distance; child < size(); child += 2 * distance)
      pass({(child - distance + root) % size(), (child + root) % size(),
            bytes + bytes_each * static_cast<double>(std::min(distance, size() - child))});
  }
}

void Algorithms::tree_up(std::size_t root, double bytes, double bytes_each) const {
  for (std::size_t distance = 1; distance < size(); distance *= 2) {
    for (std::size_t child = distance; child < size(); child += 2 * distance)
      pass({(child + root) % size(), (child - distance + root) % size(),
            bytes + bytes_each * static_cast<double>(std::min(distance, size() - child))});
  }
}

}  // namespace ballast::inner
