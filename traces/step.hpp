#pragma once

// One step of a trace in memory: its cells' loads, links, moves and agents.

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

#include "traces/call_order.hpp"
#include "traces/header.hpp"
#include "traces/load_table.hpp"
#include "traces/mail.hpp"

namespace ballast {

inline constexpr std::size_t most_cells = 50'000'000;
inline constexpr std::uint64_t most_span_steps = 1'000'000'000'000;

/// Agents that came from another cell, or were born of a parent there.
struct Move {
  std::uint32_t to = 0;    ///< A position in this step's cells.
  std::uint32_t from = 0;  ///< A position in the previous step's cells.
  double agents = 0;

  bool operator==(const Move&) const = default;
};

/// What one cell posts to another on the linked board. Both are positions in the step's cells.
struct Link {
  std::uint32_t from = 0;
  std::uint32_t to = 0;
  double messages = 0;
  double bytes = 0;

  bool operator==(const Link&) const = default;
};

/// What one rank of the real run held of a cell.
struct RecordedShare {
  std::uint32_t cell = 0;
  std::uint32_t rank = 0;
  double agents = 0;
  double flops = 0;

  bool operator==(const RecordedShare&) const = default;
};

/// What a step took in the run that was recorded.
struct RealTimes {
  double wall_s = 0;
  /// What the slowest rank spent neither computing nor in MPI.
  double off_core_s = 0;

  bool operator==(const RealTimes&) const = default;
};

/// A row for each agent, which lets a replay follow agents that stay on their rank as they wander.
struct AgentRows {
  static constexpr std::uint32_t no_origin = std::numeric_limits<std::uint32_t>::max();

  std::vector<std::uint32_t> cell;
  /// The row of this agent, or of its parent, in the previous step. In the first step, the order of creation.
  std::vector<std::uint32_t> origin;
  /// One bit for each board.
  std::vector<std::uint32_t> posted;
  std::vector<std::uint32_t> read;
  /// For each phase, the weights by which agents share their cell's flops.
  std::vector<std::vector<std::uint32_t>> effort;
  /// For each board, if the trace counts them: how often each agent posted.
  std::vector<std::vector<std::uint32_t>> posts;
  /// In the first step, if the header places founders: x and y. An agent with no position is at 0.
  std::vector<std::array<float, 2>> place;
  /// If the header places agents. A trace keeps them to a millionth of the domain.
  std::vector<Point> position;

  [[nodiscard]] std::size_t size() const { return cell.size(); }
  bool operator==(const AgentRows&) const = default;
};

/// One step of a simulation, whose loads know no clock, rank or placement.
struct Step {
  std::vector<CellId> cells;  ///< Sorted.
  LoadTable loads;            ///< A row for each cell.
  /// For each board, what it costs one reader to look at one message that is visible on its rank.
  std::vector<double> scan_flops;
  /// Sorted by `from`, then `to`. A link that carries nothing still makes its ends neighbours.
  std::vector<Link> links;
  /// What changed since the previous step. Moves are sorted by `to`, then `from`.
  std::vector<Move> moves;
  std::uint64_t births = 0;
  std::uint64_t deaths = 0;
  AgentRows agents;
  /// The steps of the simulation that this one stands for. Its loads are those of one of them.
  std::uint64_t span_steps = 1;
  /// If the header has them. Shares are sorted by cell, then rank, and each cell has one at least.
  std::vector<RecordedShare> shares;
  std::vector<LoopCost> loops;
  Mail mail;
  CallOrder order;
  RealTimes real;

  bool operator==(const Step&) const = default;
};

[[nodiscard]] inline std::array<float, 2> founder_place(const Point& position) {
  return {static_cast<float>(std::clamp(position[0], -1e38, 1e38)),
          static_cast<float>(std::clamp(position[1], -1e38, 1e38))};
}

[[nodiscard]] Columns columns_of(const Header& header);
[[nodiscard]] Step empty_step(const Header& header);

/// Sorts moves and joins those between the same two cells.
void merge_moves(std::vector<Move>& moves);
/// The same for links. Those from a cell to itself are dropped.
void merge_links(std::vector<Link>& links);

/// The same for recorded shares.
void merge_shares(std::vector<RecordedShare>& shares);

/// Shares each cell's load among its agents, and sums it by the group that each agent is in.
[[nodiscard]] LoadTable loads_by_group(const Step& step, std::span<const std::uint32_t> group_of_agent,
                                       std::size_t groups);

}  // namespace ballast
