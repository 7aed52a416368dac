#include "replay/steps/group_collectives.hpp"

#include <bit>
#include <map>

#include "replay/steps/collectives.hpp"
#include "replay/steps/traffic.hpp"

namespace ballast {
namespace {

using CollectiveKind = CallOrder::Collective::Kind;

/// From about here, MPI libraries split a reduction's data among the ranks.
constexpr double least_split_bytes = 8192;
/// And from this much in all, they gather round a ring, which crosses between hosts least.
constexpr double least_ring_bytes = 512 * 1024;

/// One collective among the ranks that hold its members, counted from its root's.
class GroupCollective {
 public:
  GroupCollective(const CallOrder::Collective& collective, const Placement& rank_of_cell, Rounds& rounds)
      : rounds_(rounds) {
    std::map<Rank, Part> by_rank;
    for (const CallOrder::Member& member : collective.members) {
      Part& part = by_rank[rank_of_cell[member.cell]];
      part = {rank_of_cell[member.cell], part.bytes + member.bytes, part.tasks + 1};
      largest_bytes_ = std::max(largest_bytes_, member.bytes);
    }
    for (const auto& [rank, part] : by_rank) parts_.push_back(part);
    std::rotate(parts_.begin(), std::ranges::find(parts_, rank_of_cell[collective.root], &Part::rank),
                parts_.end());
    for (std::size_t i = 0; i < 2 * parts_.size(); ++i)
      bytes_before_.push_back(bytes_before_.back() + parts_[i % parts_.size()].bytes);
  }

  void add(CollectiveKind kind) {
    const std::size_t size = parts_.size();
    if (size < 2) return;
    const std::size_t levels = std::bit_width(size - 1);
    if (kind == CollectiveKind::alltoall) return add_all_pairs();
    if (kind == CollectiveKind::allgather && bytes_before_[size] >= least_ring_bytes) return add_ring();
    const bool is_split = kind == CollectiveKind::allreduce && largest_bytes_ >= least_split_bytes;
    if (kind == CollectiveKind::allreduce && !is_split)
      return add_rounds(allreduce_rounds(size, largest_bytes_));
    for (std::size_t level = 0; level < levels; ++level) {
      const std::size_t distance = std::size_t{1} << level;
      for (std::size_t i = 0; i < size; ++i) {
        if (is_split || kind == CollectiveKind::reduce_scatter) {
          const double bytes =
              (is_split ? largest_bytes_ : bytes_before_[size]) / static_cast<double>(2 * distance);
          send(level, i, i + distance, bytes);
          if (is_split) send(2 * levels - 1 - level, i + distance, i, bytes);
        } else {
          add_hop(kind, level, levels - 1 - level, i);
        }
      }
    }
  }

 private:
  struct Part {
    Rank rank = 0;
    double bytes = 0;
    double tasks = 0;
  };

  void send(std::size_t round, std::size_t from, std::size_t to, double bytes) {
    if (rounds_.size() <= round) rounds_.resize(round + 1);
    rounds_[round].push_back({parts_[from % parts_.size()].rank, parts_[to % parts_.size()].rank, bytes});
  }

  /// Between `near` and the rank at the level's distance: in a binomial tree if there is a root, and else
  /// from all.
  void add_hop(CollectiveKind kind, std::size_t level, std::size_t level_from_top, std::size_t near) {
    const std::size_t size = parts_.size();
    const std::size_t distance = std::size_t{1} << level;
    const std::size_t far = near + distance;
    if (kind == CollectiveKind::barrier) return send(level, near, far, 0);

    if (kind == CollectiveKind::allgather)
      return send(
          level, far, near,
          bytes_before_[far % size + std::min(distance, size - distance)] - bytes_before_[far % size]);
    if (far >= size) return;
    if (kind == CollectiveKind::scan) return send(level, near, far, largest_bytes_);
    if (near % (2 * distance) != 0) return;
    const bool is_in_parts = kind == CollectiveKind::gather || kind == CollectiveKind::scatter;
    const double bytes =
        is_in_parts ? bytes_before_[std::min(far + distance, size)] - bytes_before_[far] : largest_bytes_;
    kind == CollectiveKind::gather || kind == CollectiveKind::reduce ? send(level, far, near, bytes)
                                                                     : send(level_from_top, near, far, bytes);
  }

  void add_rounds(const Rounds& among_parts) {
    for (std::size_t round = 0; round < among_parts.size(); ++round) {
      for (const Message& message : among_parts[round]) send(round, message.from, message.to, message.bytes);
    }
  }

  /// The parts follow each other closely, so one round stands for all.
  void add_ring() {
    const std::size_t size = parts_.size();
    for (std::size_t i = 0; i < size; ++i) {
      send(0, i, i + 1, bytes_before_[size] - parts_[(i + 1) % size].bytes);
      rounds_[0].back().count = static_cast<double>(size - 1);
    }
  }

  void add_all_pairs() {
    check_message_count(parts_.size() * parts_.size());
    for (std::size_t from = 0; from < parts_.size(); ++from) {
      for (std::size_t to = 0; to < parts_.size(); ++to) {
        if (from != to) send(0, from, to, parts_[from].bytes * parts_[to].tasks);
      }
    }
  }

  Rounds& rounds_;
  std::vector<Part> parts_;
  /// Twice round the parts.
  std::vector<double> bytes_before_{0};
  double largest_bytes_ = 0;
};

}  // namespace

Rounds collective_rounds(std::span<const CallOrder::Collective> collectives, const Placement& rank_of_cell) {
  Rounds rounds;
  for (const CallOrder::Collective& collective : collectives)
    GroupCollective(collective, rank_of_cell, rounds).add(collective.kind);
  for (std::vector<Message>& round : rounds)
    std::ranges::stable_sort(round, {}, [](const Message& message) {
      return std::pair{message.from, message.to};
    });
  return rounds;
}

}  // namespace ballast
