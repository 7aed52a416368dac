#pragma once

// Who sends what to whom.

#include "balance/geometric.hpp"
#include "replay/placement/holdings.hpp"
#include "replay/steps/stage.hpp"
#include "traces/zones.hpp"

namespace ballast {

/// What one board makes the ranks send and see. The lists of numbers have an entry for each rank.
struct BoardTraffic {
  /// One for each pair of ranks in touch, even if it is empty. Its count is that of the board's messages in
  /// it.
  std::vector<Message> messages;
  std::vector<double> visible;
  /// Posted messages that reached at least one other rank.
  std::vector<double> external;
};

/// Who is near whom in one step, for one reach.
class Neighbourhood {
 public:
  Neighbourhood(const Holdings& holdings, const Zones& zones, std::size_t ranks);

  /// A cell's messages go once to each other rank that holds a cell of its zone.
  [[nodiscard]] BoardTraffic filtered(std::size_t board) const;
  /// An empty message for each pair of neighbouring ranks.
  [[nodiscard]] std::vector<Message> pairs() const;

 private:
  /// `load_of` gives a share's bytes and messages.
  template <class LoadOf>
  std::vector<Message> pack(LoadOf load_of) const;

  const Holdings& holdings_;
  std::size_t ranks_;
  Zones ranks_near_cell_;
  /// For each rank, its shares that another may be near, and their cells.
  std::vector<std::vector<std::pair<std::uint32_t, std::uint32_t>>> shares_of_rank_;
};

/// A message goes once to each other rank that holds the cell at the far end of its link. One on no link
/// stays within its cell.
[[nodiscard]] BoardTraffic along_links(const Step& step, const Holdings& holdings, std::size_t board,
                                       std::size_t ranks);

/// Every rank gets every message. `loads` has a row for each rank.
[[nodiscard]] BoardTraffic broadcast(const LoadTable& loads, std::size_t board);

/// An empty message for each pair of blocks that touch, across periodic edges too.
[[nodiscard]] std::vector<Message> block_borders(const GeometricBlocks& blocks, const Domain& domain);

/// Throws an InputError past the limit of pairs in one exchange.
void check_message_count(std::size_t messages);

/// Sorts messages and packs those of one pair of ranks into the first, which keeps its count.
[[nodiscard]] std::vector<Message> pack_by_pair(std::vector<Message> messages);

/// Agents that cross to another rank's cell between two steps, under cell ownership.
struct HandOver {
  /// Before the load exchange: to every neighbour, whatever crossed into its cells.
  std::vector<Message> early;
  /// After it: into new cells, whose rank the load exchange settles, and into those of distant ranks.
  std::vector<Message> late;
  /// A rank for each cell that it must name in the load exchange because it sends agents there late.
  std::vector<Rank> claims;
};
/// `neighbours` is an empty message for each pair of them, in order.
[[nodiscard]] HandOver hand_over(std::vector<Message> neighbours, const Step& before,
                                 const Placement& placement_before, const Step& now,
                                 const Placement& placement_now);

/// The bytes that each rank adds to the load exchange between two steps.
[[nodiscard]] std::vector<double> load_exchange_bytes(const Step& before, const Holdings& holdings_before,
                                                      const Step& now, const Holdings& holdings_now,
                                                      std::size_t ranks);

/// `posting_stage` is the position of the stage at whose start the receives are posted.
void append_exchange(std::vector<Message> messages, Activity activity, std::size_t posting_stage,
                     std::vector<Stage>& stages);

}  // namespace ballast
