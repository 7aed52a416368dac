#pragma once

// A range that we took from a box filter may prove too short while the model runs. The ranks then write down
// what it should have been, and the run is made again, so that our guess never changes the model's results.

#include "emulation/flame/package.hpp"

namespace ballast::flame {

/// One rank's watch on the ranges.
class Shortfalls {
 public:
  Shortfalls(const Package& package, std::filesystem::path folder);

  /// A reader's box has this half side.
  void note_box(std::size_t board, double reach);
  /// An agent, or a message that it posts, lies so far along an axis from where the agent began the step.
  void note_distance(std::size_t board, double distance);
  /// A newborn agent posted to a board that had already been exchanged.
  void note_late_post();

  /// How often a range that the user gave may have been too short.
  [[nodiscard]] std::uint64_t strays() const { return strays_; }

 private:
  struct Need {
    double reach = 0;
    double leeway = 0;
  };

  void note(std::size_t board, double Need::*part, double needed);

  const Package& package_;
  std::filesystem::path folder_;
  /// For each board, what it has, or what has been asked for.
  std::vector<Need> covered_;
  std::uint64_t strays_ = 0;
  bool has_late_posts_ = false;
};

/// After a run. True if the package in the folder has been given wider ranges, and must run again.
[[nodiscard]] bool widen_ranges(const std::filesystem::path& folder);

/// After the last run: what the user should know of it.
[[nodiscard]] std::vector<std::string> notes_on_run(const std::filesystem::path& folder);

/// The cells that a range may span before their zones cost more than they tell.
[[nodiscard]] inline double most_cells_in_range(const Domain& domain) {
  return domain.dimensions == 3 ? 3 : 6;
}

}  // namespace ballast::flame
