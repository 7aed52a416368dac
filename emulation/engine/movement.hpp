#pragma once

// Sends agents between live ranks, in hand-overs and in migration.

#include "emulation/engine/rank_state.hpp"

namespace ballast {

/// Under cell ownership, gives agents that crossed into a neighbour's cell to that neighbour.
class HandOver {
 public:
  /// At the start of a step: posts the receives.
  explicit HandOver(RankState& rank);
  /// After the agents have moved. Those in a new or distant cell stay, for the load exchange to settle.
  void run();

 private:
  [[nodiscard]] std::size_t likely_bytes(Rank sender) const;

  RankState& rank_;
  std::vector<Rank> neighbours_;
  Exchange exchange_;
};

/// Agents of one cell that one rank must send to another, as every rank can work out.
struct Transfer {
  CellId cell{};
  Rank from = 0;
  Rank to = 0;
  std::size_t agents = 0;
};

/// Packs, sends and unpacks the agents, with one message for each pair of ranks, and updates
/// `agents_of_rank`. All ranks call it with the same list. As `migration`, packing is charged and what moves
/// is counted.
void carry_out(RankState& rank, const std::vector<Transfer>& transfers, Activity activity);
/// The same where cells may be split: `portions` say which of this rank's agents go.
void carry_out(RankState& rank, const std::vector<Transfer>& transfers, std::span<const Portion> portions,
               Activity activity);

struct Claim {
  Presence presence;
  std::uint32_t agents = 0;
};

/// Gives each claimed cell one rank: its owner in `directory`, or else the rank with most of its agents.
/// Returns those ranks, and appends what must move to `transfers`.
[[nodiscard]] std::vector<Presence> settle(std::vector<Claim> claims, const Directory& directory,
                                           std::vector<Transfer>& transfers);

}  // namespace ballast
