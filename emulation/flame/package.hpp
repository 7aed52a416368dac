#pragma once

// A prepared FLAME model, as the command saves it and the engine loads it.

#include "emulation/flame/description.hpp"
#include "traces/grid.hpp"

namespace ballast::flame {

/// An agent type's coordinates. Those that it lacks have no scalar.
struct PositionFields {
  std::array<Coordinate, 3> axes;

  [[nodiscard]] bool exist() const { return axes[0].scalar != Scalar::none; }
  [[nodiscard]] Point in(const char* memory) const {
    Point point{};
    for (std::size_t axis = 0; axis < 3 && axes[axis].scalar != Scalar::none; ++axis)
      point[axis] = axes[axis].in(memory);
    return point;
  }
};

/// A message that is both posted and read.
struct BoardPlan {
  std::size_t message = 0;
  bool global = true;
  /// Between the places where sender and reader began the step.
  double range = 0;
  /// How far from that place each may be when it uses the board, for no message to be missed.
  double leeway = 0;
  /// In the message. It should be the sender's own.
  PositionFields position;
  /// Half the side of its widest box filter, if every reader has one.
  double box_reach = 0;
  /// The range is ours, not the user's, so it must be widened if it proves too short.
  bool is_guessed = false;
  std::size_t widenings = 0;

  /// The part of the range that is not leeway.
  [[nodiscard]] double reach() const { return range - 2 * leeway; }
};

struct Founder {
  Point position{};
  std::size_t type = 0;
};

/// All that the command has worked out about a model and its first state. The engine's ranks read it from
/// the folder that also holds the compiled code.
struct Package {
  Description model;
  Grid grid;
  int first_iteration = 0;
  bool counts_blocks = false;
  std::vector<PositionFields> positions;
  /// Those with a range come first.
  std::vector<BoardPlan> boards;
  /// For each message, the positions of the variables that any function reads.
  std::vector<std::vector<std::size_t>> needed;
  std::vector<char> constants;
  std::vector<Founder> founders;
  /// Packed, one after the other.
  std::string founder_memories;
  std::size_t largest_founder_bytes = 0;
  /// What every prediction from this model must say.
  std::string assumptions;
};

void save(const Package& package, const std::filesystem::path& folder);

/// Ranks that share a process share the package.
[[nodiscard]] std::shared_ptr<const Package> load_package(const std::filesystem::path& folder);

}  // namespace ballast::flame
