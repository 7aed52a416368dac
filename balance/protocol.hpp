#pragma once

// What the ranks say to each other. The live engine sends these structures, and replay counts their bytes.

#include <algorithm>
#include <cstdint>
#include <vector>

#include "balance/policy.hpp"
#include "traces/grid.hpp"

namespace ballast {

/// Opens every message.
struct Envelope {
  std::uint64_t payload_bytes = 0;
  /// When the last rank that this message had to wait for stopped working. Until then its reader was idle.
  double cause_s = 0;
};

/// A rank's entry in the load exchange, the collective that ends each step. A CellCount follows for each cell
/// that it has entered and the directory lacks. Then, for each listed cell that it has entered or left, comes
/// a varint: how far that cell's first entry in the directory lies past the one before.
struct LoadReport {
  double compute_s = 0;
  std::uint32_t agents_before = 0;
  std::uint32_t agents_now = 0;
  std::uint32_t new_cells = 0;
  float rebalance_s = 0;
};

struct CellCount {
  CellId cell{};
  std::uint32_t agents = 0;
};

/// Between rebalances, ranks need to know who holds which cells only to filter messages or to hand over.
[[nodiscard]] inline bool keeps_directory(const Policy& policy) {
  return policy.messages == Delivery::filtered || policy.ownership == Ownership::cell;
}

/// Agents of a cell that a rebalance gives to a rank. If some stay, they have an entry too.
struct CellTransfer {
  CellId cell{};
  Rank to = 0;
  std::uint32_t agents = 0;
};

/// A collective gathers each rank's part up a binomial tree and sends the whole down again.
/// Neighbouring ranks share branches, so the whole crosses the network once for each host.
namespace tree {

inline constexpr std::size_t part_prefix_bytes = sizeof(std::uint64_t);

[[nodiscard]] inline Rank parent(Rank rank) { return rank & (rank - 1); }

/// One past the last rank of the branch that starts at `rank`.
[[nodiscard]] inline Rank branch_end(Rank rank, std::size_t ranks) {
  return static_cast<Rank>(rank == 0 ? ranks : std::min<std::size_t>(ranks, 2 * rank - parent(rank)));
}

[[nodiscard]] inline std::vector<Rank> children(Rank rank, std::size_t ranks) {
  std::vector<Rank> found;
  for (Rank distance = 1; rank + distance < branch_end(rank, ranks); distance *= 2)
    found.push_back(rank + distance);
  return found;
}

}  // namespace tree

/// Picks the rank that gets a new or scattered cell: the one with the most of its agents.
/// Ties go by a hash of the cell, since the lowest rank would win them all and swell.
class CellVote {
 public:
  explicit CellVote(const CellId& cell)
      : salt_((static_cast<std::uint64_t>(cell[0]) * 73'856'093 + static_cast<std::uint64_t>(cell[1])) *
                  19'349'663 +
              static_cast<std::uint64_t>(cell[2])) {}

  /// Once for each rank, in any order.
  void count(Rank rank, double agents) {
    std::uint64_t lot = (salt_ * most_ranks + rank + 1) * 0x9E3779B97F4A7C15;
    lot = (lot ^ lot >> 32U) * 0xD6E8FEB86659FD93;
    if (std::pair{agents, lot} <= best_) return;
    best_ = {agents, lot};
    winner_ = rank;
  }

  [[nodiscard]] Rank winner() const { return winner_; }

 private:
  std::uint64_t salt_;
  std::pair<double, std::uint64_t> best_{-1, 0};
  Rank winner_ = 0;
};

}  // namespace ballast
