#pragma once

// Who holds what in one step.

#include <vector>

#include "balance/policy.hpp"
#include "traces/step.hpp"

namespace ballast {

/// Which ranks hold how much of each cell in one step. A share is one rank's part of one cell.
struct Holdings {
  /// The shares of cell i are those from `first_share[i]` up to `first_share[i + 1]`, by rising rank.
  std::vector<std::uint32_t> first_share{0};
  std::vector<Rank> rank;
  LoadTable loads;
  /// For each agent row, where agents keep their ranks. Otherwise empty.
  Placement rank_of_agent;

  [[nodiscard]] std::size_t cells() const { return first_share.size() - 1; }
  [[nodiscard]] std::span<const Rank> ranks_of(std::size_t cell) const {
    return {rank.data() + first_share[cell], rank.data() + first_share[cell + 1]};
  }
  [[nodiscard]] LoadTable loads_by_rank(std::size_t ranks) const;
  [[nodiscard]] std::vector<double> cells_by_rank(std::size_t ranks) const;
};

/// Each cell whole on its rank.
[[nodiscard]] Holdings hold_cells(const Step& step, const Placement& placement);
/// Each agent row on its rank.
[[nodiscard]] Holdings hold_agents(const Step& step, Placement rank_of_agent);
/// As the real run had them. With `by_agent`, each cell's agent rows are shared out to suit.
[[nodiscard]] Holdings hold_as_recorded(const Step& step, bool by_agent);
/// Each cell's agents dealt out to the ranks in turn, for a trace that does not follow them.
[[nodiscard]] Holdings deal_agents(const Step& step, std::size_t ranks);

/// For each of `cells`, its position in `earlier`, or `absent`. Both are sorted.
inline constexpr std::uint32_t absent = UINT32_MAX;
[[nodiscard]] std::vector<std::uint32_t> match_cells(std::span<const CellId> cells,
                                                     std::span<const CellId> earlier);

}  // namespace ballast
