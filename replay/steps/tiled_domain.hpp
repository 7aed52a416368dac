#pragma once

// The steps of an engine whose ranks own boxes, for a trace that says where each agent is.

#include <memory>

#include "replay/placement/start.hpp"
#include "replay/steps/ghosts.hpp"
#include "replay/steps/rebalance.hpp"

namespace ballast {

/// It goes by the agents' own places, so the size of the cells plays no part.
class TiledDomain {
 public:
  [[nodiscard]] static bool serves(const Header& header, const EngineDescription& engine,
                                   const Policy& policy, const Start& start);

  TiledDomain(const Header& header, const GeometricBlocks& bricks, std::size_t ranks);

  [[nodiscard]] Holdings hold(const Step& step) const;
  /// The agents drift while a snapshot's steps go by, so those are planned as they stand halfway.
  [[nodiscard]] std::pair<Holdings, Ghosts> halfway(const Step& now, const std::optional<Step>& next) const;

  /// Cuts the domain anew, and appends the messages by which the ranks find the cuts.
  void bisect(const Step& step, std::vector<Stage>& stages);

 private:
  [[nodiscard]] Holdings hold_at(const Step& step, std::span<const Point> places) const;

  const Header* header_;
  std::shared_ptr<const Tiling> tiling_;
};

}  // namespace ballast
