#pragma once

// Who holds what from step to step.

#include <memory>

#include "balance/geometric.hpp"
#include "replay/engine/description.hpp"
#include "replay/placement/holdings.hpp"
#include "replay/placement/regions.hpp"

namespace ballast {

/// Keeps track of who holds what as agents move, are born and die. Either a cell keeps its rank for as long
/// as it is occupied, or an agent and its offspring keep theirs wherever they go.
class Owners {
 public:
  /// Agent ownership needs a trace that follows its agents. On any other, cells keep their ranks.
  /// `blocks` place a cell of which nothing else is known.
  Owners(const Header& header, Ownership ownership, AgentRule rule, const GeometricBlocks& blocks,
         std::size_t ranks);

  /// Puts every cell of `step` whole on its rank, at the start or in a rebalance.
  [[nodiscard]] Holdings assign(const Step& step, const Placement& placement);
  /// The same for a rank for each agent row.
  [[nodiscard]] Holdings assign_agents(const Step& step, Placement rank_of_agent);
  /// The geometric start. With `by_place`, agents that keep their ranks go by their own places, where known.
  [[nodiscard]] Holdings cut(const Step& step, bool by_place);
  /// The real run's ranks, which hold from step to step until a rebalance.
  [[nodiscard]] Holdings as_recorded(const Step& step);
  /// The round-robin start.
  [[nodiscard]] Holdings deal(const Step& step);
  /// From one step to the next, without a rebalance.
  [[nodiscard]] Holdings follow(const Step& before, const Holdings& held_before, const Step& now) const;

  [[nodiscard]] const GeometricBlocks& blocks() const { return blocks_; }
  /// Whether the blocks are the ranks' regions.
  [[nodiscard]] bool is_in_blocks() const {
    return keeps_regions_ && still_in_blocks_ && !by_agent_ && !dealing_ && !is_as_recorded_;
  }

 private:
  [[nodiscard]] Placement follow_cells(const Step& before, const Placement& placed_before,
                                       const Step& now) const;

  Grid grid_;
  GeometricBlocks blocks_;
  std::size_t ranks_;
  bool by_agent_;
  bool keeps_regions_;
  /// Of the last placement, unless that was the blocks.
  std::shared_ptr<const Regions> regions_;
  bool dealing_ = false;
  bool is_as_recorded_ = false;
  bool still_in_blocks_ = true;
};

}  // namespace ballast
