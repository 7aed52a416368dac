#pragma once

#include <array>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "support/choice.hpp"
#include "traces/grid.hpp"

namespace ballast {

inline constexpr std::size_t most_phases = 256;
inline constexpr std::size_t most_boards = 32;

/// The peak rate of a present-day core. It stands where no speed was measured.
inline constexpr double default_reference_speed_flops_per_s = 40e9;

enum class CostKind { measured, counted, assumed };
inline constexpr std::array<Choice<CostKind>, 3> cost_kinds{
    {{"measured", CostKind::measured}, {"counted", CostKind::counted}, {"assumed", CostKind::assumed}}};

/// A board is exchanged when its posting phase ends, and read in a later phase of the same step.
struct BoardInfo {
  std::string name;
  double range = 0;
  std::size_t posting_phase = 0;
  std::size_t reading_phase = 0;
  /// Its messages go along the steps' links, not to the zone. One board at most is like this.
  bool linked = false;
};

/// What holds for a whole trace.
struct Header {
  std::string model;
  std::vector<std::pair<std::string, double>> parameters;
  Grid grid;
  std::vector<std::string> phases;
  std::vector<BoardInfo> boards;
  CostKind costs = CostKind::assumed;
  double reference_speed_flops_per_s = default_reference_speed_flops_per_s;
  /// Whether the steps hold moves and a row for each agent, or only the cells' totals.
  bool follows_agents = false;
  /// If the flops were measured but a live balancer goes by counts, the count for one look at a message.
  /// The agents' efforts are the other counts.
  std::optional<double> effort_per_look;
  /// If the trace was rescaled from a smaller run, a sentence that says how.
  std::string extrapolation;

  /// The reach of the widest board, and at least 1: the cells whose ranks deal with each other.
  [[nodiscard]] std::int32_t widest_reach() const;
  [[nodiscard]] bool has_links() const;
};

[[nodiscard]] nlohmann::ordered_json header_to_json(const Header& header);
/// Throws a std::exception that names the fault if the JSON is no valid header.
[[nodiscard]] Header header_from_json(const nlohmann::ordered_json& json);

}  // namespace ballast
