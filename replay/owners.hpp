#pragma once

#include <memory>

#include "balance/geometric.hpp"
#include "replay/holdings.hpp"

namespace ballast {

/// Keeps track of who holds what as agents move, are born and die.
class Owners {
 public:
  virtual ~Owners() = default;

  /// Puts every cell of `step` whole on its rank, at the start or in a rebalance.
  [[nodiscard]] virtual Holdings assign(const Step& step, const Placement& placement) = 0;
  /// The round-robin start.
  [[nodiscard]] virtual Holdings deal(const Step& step) = 0;
  /// From one step to the next, without a rebalance.
  [[nodiscard]] virtual Holdings follow(const Step& before, const Step& now) = 0;
};

/// Agent ownership needs a trace that follows its agents. On any other, cells keep their ranks.
/// `blocks` place a cell of which nothing else is known.
[[nodiscard]] std::unique_ptr<Owners> make_owners(const Header& header, Ownership ownership,
                                                  const GeometricBlocks& blocks, std::size_t ranks);

}  // namespace ballast
