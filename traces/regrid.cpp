#include "traces/regrid.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ballast {

namespace {

template <class NewCell>
void move_calls(CallOrder& order, NewCell new_cell) {
  for (CallOrder::Transfer& transfer : order.transfers) {
    transfer.from = new_cell(transfer.from);
    transfer.to = new_cell(transfer.to);
  }
  for (CallOrder::Collective& collective : order.collectives) {
    collective.root = new_cell(collective.root);
    for (CallOrder::Member& member : collective.members) member.cell = new_cell(member.cell);
  }
}

}  // namespace

Regridder::Regridder(const Grid& from, double cell_size)
    : from_(from), to_{from.domain, cell_size}, ratio_(snap_to_whole(cell_size / from.cell_size)) {}

bool Regridder::exact() const { return ratio_ == std::floor(ratio_); }

void Regridder::overlaps(std::size_t axis, std::int32_t id,
                         std::vector<std::pair<std::int32_t, double>>& found) const {
  found.clear();
  if (axis >= from_.domain.dimensions) {
    found.emplace_back(0, 1);
    return;
  }
  if (exact()) {
    found.emplace_back(static_cast<std::int32_t>(std::ceil(id / ratio_)), 1);
    return;
  }
  const Axis old_cell = from_.extent(axis, id);
  const double low = snap_to_whole(old_cell.low / to_.cell_size);
  const double high = snap_to_whole(old_cell.high / to_.cell_size);
  for (std::int32_t new_id = to_.id_of((std::floor(low) + 0.5) * to_.cell_size); new_id - 1 < high;
       ++new_id) {
    found.emplace_back(new_id,
                       (std::min<double>(new_id, high) - std::max<double>(new_id - 1, low)) / (high - low));
  }
}

Regridder::Cutting Regridder::cut(const std::vector<CellId>& cells) const {
  const double expected_cells = static_cast<double>(cells.size()) /
                                std::pow(std::min(ratio_, 1.0), static_cast<double>(from_.domain.dimensions));
  if (expected_cells > most_cells) {
    throw InputError({},
                     fmt::format("a grid size of {} makes about {:.3g} cells, past the limit of {}",
                                 to_.cell_size, expected_cells, most_cells),
                     fmt::format("use a grid size nearer to the trace's cell size, {}", from_.cell_size));
  }
  Cutting cutting;
  std::vector<CellId> cell_of_piece;
  std::array<std::vector<std::pair<std::int32_t, double>>, 3> along;
  for (const CellId& cell : cells) {
    for (std::size_t axis = 0; axis < 3; ++axis) overlaps(axis, cell[axis], along[axis]);
    for (const auto& [x, x_fraction] : along[0]) {
      for (const auto& [y, y_fraction] : along[1]) {
        for (const auto& [z, z_fraction] : along[2]) {
          cell_of_piece.push_back({x, y, z});
          cutting.pieces.push_back({0, x_fraction * y_fraction * z_fraction});
        }
      }
    }
    cutting.starts.push_back(cutting.pieces.size());
  }
  cutting.cells = cell_of_piece;
  std::ranges::sort(cutting.cells);
  cutting.cells.erase(std::unique(cutting.cells.begin(), cutting.cells.end()), cutting.cells.end());
  for (std::size_t i = 0; i < cell_of_piece.size(); ++i) {
    cutting.pieces[i].cell = find_cell(cutting.cells, cell_of_piece[i]).value();
  }
  return cutting;
}

/// A move keeps its place within the cell: the first part of the old cell feeds the first part of the new.
std::vector<Move> Regridder::carry_moves(const std::vector<Move>& moves, const Cutting& cutting) const {
  std::vector<Move> carried;
  for (const Move& move : moves) {
    const std::span<const Piece> sources = previous_.of(move.from);
    auto source = sources.begin();
    double source_end = source->fraction;
    double done = 0;
    for (const Piece& target : cutting.of(move.to)) {
      const double target_end = done + target.fraction;
      while (done < target_end) {
        const bool last_source = source + 1 == sources.end();
        const double end = last_source ? target_end : std::min(source_end, target_end);
        if (end > done && previous_.cells[source->cell] != cutting.cells[target.cell]) {
          carried.push_back({target.cell, source->cell, move.agents * (end - done)});
        }
        done = std::max(done, end);
        if (!last_source && source_end <= done) source_end += (++source)->fraction;
      }
    }
  }
  merge_moves(carried);
  return carried;
}

/// Deals each old cell's agents out among its pieces, in proportion to their sizes.
void Regridder::carry_agents(Step& step, const Cutting& cutting) {
  std::vector<double> dealt(step.cells.size());
  for (std::uint32_t& cell : step.agents.cell) {
    double place = (dealt[cell]++ + 0.5) / step.loads[cell][Columns::agents];
    for (const Piece& piece : cutting.of(cell)) {
      cell = piece.cell;
      place -= piece.fraction;
      if (place <= 0) break;
    }
  }
}

Step Regridder::apply(Step step) {
  if (ratio_ == 1) return step;
  Cutting cutting = cut(step.cells);
  LoadTable loads(step.loads.columns(), cutting.cells.size());
  if (step.agents.size() > 0 && !exact()) {
    // Whole agents take their load with them, so that cells and agent rows still agree.
    Step old = step;
    carry_agents(step, cutting);
    loads = loads_by_group(old, step.agents.cell, cutting.cells.size());
  } else {
    carry_agents(step, cutting);
    for (std::size_t cell = 0; cell < step.cells.size(); ++cell) {
      for (const Piece& piece : cutting.of(cell)) loads.add(piece.cell, step.loads[cell], piece.fraction);
    }
  }
  step.loads = std::move(loads);
  step.moves = carry_moves(step.moves, cutting);
  const auto largest_piece = [&](std::uint32_t cell) {
    return std::ranges::max(cutting.of(cell), {}, &Piece::fraction).cell;
  };
  for (Link& link : step.links)
    link = {largest_piece(link.from), largest_piece(link.to), link.messages, link.bytes};
  merge_links(step.links);
  for (const RecordedShare& share : std::exchange(step.shares, {})) {
    for (const Piece& piece : cutting.of(share.cell))
      step.shares.push_back(
          {piece.cell, share.rank, piece.fraction * share.agents, piece.fraction * share.flops});
  }
  merge_shares(step.shares);
  for (const CallOrder::Work& work : std::exchange(step.order.work, {})) {
    for (const Piece& piece : cutting.of(work.cell))
      step.order.work.push_back({work.round, piece.cell, piece.fraction * work.flops});
  }
  move_calls(step.order, largest_piece);
  step.cells = cutting.cells;
  previous_ = std::move(cutting);
  return step;
}

}  // namespace ballast
