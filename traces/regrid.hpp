#pragma once

// Merges or splits a trace's cells, so that one recording serves many cell sizes.

#include <vector>

#include "traces/step.hpp"

namespace ballast {

/// Carries a trace's steps, in order, over to another cell size.
/// A whole multiple of the trace's size is exact. Otherwise each cell is shared out by overlap.
class Regridder {
 public:
  Regridder(const Grid& from, double cell_size);

  [[nodiscard]] const Grid& grid() const { return to_; }
  [[nodiscard]] bool exact() const;
  [[nodiscard]] Step apply(Step step);

 private:
  /// The part of an old cell that lies in one new cell.
  struct Piece {
    std::uint32_t cell;
    double fraction;
  };
  /// A step's new cells, and the pieces of each old cell in compressed rows.
  struct Cutting {
    std::vector<CellId> cells;
    std::vector<Piece> pieces;
    std::vector<std::size_t> starts{0};

    [[nodiscard]] std::span<const Piece> of(std::size_t old_cell) const {
      return {pieces.data() + starts[old_cell], pieces.data() + starts[old_cell + 1]};
    }
  };

  void overlaps(std::size_t axis, std::int32_t id, std::vector<std::pair<std::int32_t, double>>& found) const;
  [[nodiscard]] Cutting cut(const std::vector<CellId>& cells) const;
  [[nodiscard]] std::vector<Move> carry_moves(const std::vector<Move>& moves, const Cutting& cutting) const;
  static void carry_agents(Step& step, const Cutting& cutting);

  Grid from_;
  Grid to_;
  double ratio_;
  Cutting previous_;
};

}  // namespace ballast
