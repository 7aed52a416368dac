#pragma once

// A trace's grid, phases, boards and origin, and their form in JSON.

#include <array>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "support/choice.hpp"
#include "traces/grid.hpp"
#include "traces/positions.hpp"
#include "traces/speed_scale.hpp"

namespace ballast {

inline constexpr std::size_t most_ranks = 65'536;
inline constexpr std::size_t most_phases = 256;
inline constexpr std::size_t most_boards = 256;
/// An agent has a bit for each of the first boards. The rest are global.
inline constexpr std::size_t most_marked_boards = 32;

[[nodiscard]] inline std::uint32_t mark_of(std::size_t board) {
  return board < most_marked_boards ? 1U << board : 0;
}

enum class CostKind { measured, counted, assumed };
inline constexpr std::array<Choice<CostKind>, 3> cost_kinds{
    {{"measured", CostKind::measured}, {"counted", CostKind::counted}, {"assumed", CostKind::assumed}}};

/// How the model's functions choose among a board's messages.
enum class Filter { none, test, box };

/// A board is exchanged when its posting phase ends, and read in a later phase of the same step.
struct BoardInfo {
  std::string name;
  double range = 0;
  std::size_t posting_phase = 0;
  std::size_t reading_phase = 0;
  /// Its messages go along the steps' links, not to the zone. One board at most is like this.
  bool linked = false;
  /// Every rank gets its messages. Reading them is part of a cell's own work.
  bool global = false;
  /// The range holds on each axis by itself, as in FLAME, and includes its edge.
  bool square = false;
  /// If the model's code was analysed: the part of a message's bytes that is left without unread fields.
  std::optional<double> needed_fraction;
  /// The bytes of each message that the recording engine added to the model's, with all fields and without
  /// unread ones.
  double head_bytes = 0;
  double trimmed_head_bytes = 0;
  /// Where the model was run, and so is known.
  std::optional<Filter> filter;
  /// Half the side of a box filter.
  double box_reach = 0;
  /// With mail: the kinds of agent that may post and read, and the address books that its messages go by.
  std::vector<std::uint32_t> writers;
  std::vector<std::uint32_t> readers;
  std::vector<std::uint32_t> addressed_by;
};

/// For a model whose agents come in kinds, and may be addressed by a variable that never changes.
struct MailInfo {
  /// For each such variable, the kind that has it.
  std::vector<std::uint32_t> kind_of_book;
  /// With those that nobody posts or reads.
  std::size_t declared_boards = 0;
  /// Whether any kind has a position of its own.
  bool has_positions = true;
};

/// Where the real run had its agents.
struct RecordedPlacement {
  std::size_t ranks = 1;
  /// In words, such as "the column 'rank'".
  std::string source;
  /// If not, `blocks` are the placement.
  bool in_steps = true;
  /// If the ranks lay in slabs or blocks, how many on each axis.
  std::optional<std::array<std::size_t, 3>> blocks;
  /// Whether each rank's agents lay all over the domain.
  bool mixed = false;
};

/// The machine that a program was recorded on.
struct RealRun {
  struct Host {
    std::string name;
    std::size_t ranks = 0;
  };

  /// The recorded ranks fill them in order.
  std::vector<Host> hosts;
  bool shared_cores = false;
};

/// Cells that no balancer may move: the `first` of every `period` along x, for cells of size 1.
struct PinnedColumns {
  std::size_t period = 1;
  std::size_t first = 0;

  [[nodiscard]] bool overlap(const Axis& extent) const;
};

/// What holds for a whole trace.
struct Header {
  std::string model;
  std::vector<std::pair<std::string, double>> parameters;
  Grid grid;
  std::vector<std::string> phases;
  std::vector<BoardInfo> boards;
  CostKind costs = CostKind::assumed;
  double reference_speed_flops_per_s = usual_speed_flops_per_s;
  /// Whether the steps hold moves and a row for each agent, or only the cells' totals.
  bool follows_agents = false;
  /// Whether the agent rows say how often each agent posted, since that may be more than once.
  bool counts_posts = false;
  /// Whether the steps hold moves, although they have no agent rows.
  bool counts_moves = false;
  /// Whether each step is a snapshot that may stand for many steps of the simulation.
  bool sampled = false;
  /// Whether a rank owns a region of space until the next rebalance, with the cells in it that are still
  /// empty.
  bool fixed_regions = false;
  /// Whether the simulation's bisection picks the axis that leaves the widest boxes, as LAMMPS's does.
  bool widest_cuts = false;
  /// Whether the run stopped before its end.
  bool cut_short = false;
  std::optional<PinnedColumns> pinned;
  /// The engine that a prediction takes unless it is told another. Empty for our own.
  std::string engine;
  std::optional<RecordedPlacement> recorded;
  /// With it, the steps hold their wall times.
  std::optional<RealRun> real_run;
  /// Whether each cell is a rank of an MPI program, and the steps hold the order of its calls.
  bool orders_calls = false;
  /// Around the agents of all steps, where that was known beforehand.
  std::optional<Extent> extent;
  /// Whether every step says where each agent is, within a domain that has bounds.
  bool places_agents = false;
  /// Whether the first step says where each agent is.
  bool places_founders = false;
  /// Whether the steps say what the model's own loop over a board costs.
  bool times_loops = false;
  std::optional<MailInfo> mail;
  /// What an importer had to assume, in sentences.
  std::string assumptions;
  /// If the flops were measured but a live balancer goes by counts, the count for one look at a message.
  /// The agents' efforts are the other counts.
  std::optional<double> effort_per_look;
  /// If the trace was rescaled from a smaller run, a sentence that says how.
  std::string extrapolation;
  /// Of the file that it was read from.
  int format_version = 0;

  /// Whether the flops come from seconds at the reference speed.
  [[nodiscard]] bool is_timed() const;
  /// What turns an engine's costs in seconds into flops.
  [[nodiscard]] double flops_per_second() const {
    return is_timed() ? reference_speed_flops_per_s : usual_speed_flops_per_s;
  }
  /// The reach of the widest board, and at least 1: the cells whose ranks deal with each other.
  [[nodiscard]] std::int32_t widest_reach() const;
  [[nodiscard]] bool has_links() const;
};

[[nodiscard]] nlohmann::ordered_json header_to_json(const Header& header);
/// Throws a std::exception that names the fault if the JSON is no valid header.
[[nodiscard]] Header header_from_json(const nlohmann::ordered_json& json);

}  // namespace ballast
