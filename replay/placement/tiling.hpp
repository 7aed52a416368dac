#pragma once

// A domain cut by planes into a box for each rank, as LAMMPS has it. The planes need not pass between cells.

#include <functional>

#include "balance/geometric.hpp"
#include "traces/positions.hpp"

namespace ballast {

class Tiling {
 public:
  /// One halving of a run of ranks, whose lower half ends before `middle`.
  struct Halving {
    Rank first = 0;
    Rank middle = 0;
    Rank end = 0;
    std::size_t depth = 0;
    std::size_t agents = 0;
  };

  /// Its blocks count along x last.
  Tiling(const GeometricBlocks& blocks, std::size_t ranks);
  /// Gives each rank as many of the agents. Each cut lies across the axis on which the thinner side is
  /// widest.
  Tiling(const Extent& whole, std::size_t dimensions, std::vector<Point> agents, std::size_t ranks);

  /// A point on a plane lies above it.
  [[nodiscard]] Rank rank_at(const Point& point) const;
  [[nodiscard]] const Extent& whole() const { return whole_; }
  [[nodiscard]] const std::vector<Extent>& boxes() const { return boxes_; }
  /// Those whose boxes have more than a face in common with this one.
  [[nodiscard]] std::vector<Rank> ranks_within(const Extent& box) const;
  /// Empty for blocks.
  [[nodiscard]] const std::vector<Halving>& halvings() const { return halvings_; }

 private:
  struct Plane {
    std::size_t axis = 0;
    double place = 0;
  };
  /// The ranks from `first` up to `end`, and the plane that parts them at `middle`.
  struct Node {
    Rank first = 0;
    Rank end = 0;
    Plane plane;
    std::size_t below = 0;
  };

  /// `part` gives a node's plane and its middle rank. Parents come before their children.
  void grow(std::size_t ranks, const std::function<std::pair<Plane, Rank>(std::size_t node)>& part);

  Extent whole_;
  std::vector<Node> nodes_;
  std::vector<Extent> boxes_;
  std::vector<Halving> halvings_;
};

}  // namespace ballast
