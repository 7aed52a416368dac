#pragma once

// The two ways to extrapolate a small run's steps to a large run: by agent and by cell.

#include <memory>

#include "traces/rescale/stretch.hpp"

namespace ballast {

/// Makes steps of a large run from those of a small one. It starts from a step of each, at the same stage.
class Enlarger {
 public:
  virtual ~Enlarger() = default;
  /// Takes in the small run's next step.
  virtual void follow(const Step& small) = 0;
  /// The large run's next step, where each agent has the load of one in `small`, the step last taken in.
  [[nodiscard]] virtual Step enlarge(const Step& small) = 0;
};

/// For each birth and each move of its twin, what an agent of the large run does.
struct Habits {
  double births = 1;
  /// As a part of the twin's stretched way.
  double way = 1;
};

/// Each agent of the large run has a twin at the same place in the small one, and from then on moves, works,
/// breeds and dies as its twin does.
[[nodiscard]] std::unique_ptr<Enlarger> make_twins(const Step& small_step, const Header& large,
                                                   const Step& large_step, const Stretch& stretch,
                                                   const Habits& habits);

/// For traces that do not follow their agents: each cell is stretched, and shared out by overlap.
[[nodiscard]] std::unique_ptr<Enlarger> make_cell_spreader(const Grid& small, const Header& large,
                                                           const Stretch& stretch, double agent_factor);

}  // namespace ballast
