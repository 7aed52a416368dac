#include "replay/steps/reading.hpp"

#include <cmath>
#include <map>

#include "traces/zones.hpp"

namespace ballast {

namespace {

/// With an index, a reader looks only at the messages of its zone, or at those that were sent to its cell.
void read_by_index(const Header& header, std::size_t board, Step& step) {
  const BoardInfo& info = header.boards[board];
  const Columns& columns = step.loads.columns();
  const Zones zones = find_zones(header.grid, info.linked ? 0 : header.grid.reach(info.range), step.cells);
  std::vector<double> near(step.cells.size());
  for (std::size_t cell = 0; cell < near.size(); ++cell) {
    for (const std::uint32_t other : zones[cell]) near[cell] += step.loads[other][columns.messages(board)];
  }
  for (std::size_t i = 0; info.linked && i < step.links.size(); ++i) {
    near[step.links[i].to] += step.links[i].messages;
    near[step.links[i].from] -= step.links[i].messages;
  }
  const double look_flops = std::exchange(step.scan_flops[board], 0);
  for (std::size_t cell = 0; cell < near.size(); ++cell)
    step.loads[cell][Columns::flops(info.reading_phase)] +=
        step.loads[cell][columns.readers(board)] * std::max(0.0, near[cell]) * look_flops;
}

/// The part of a board that lies within a box's reach of the average reader on some axis. libmboard's tree
/// passes a branch by only if it is out of reach on every axis, so a search visits all of these.
double cross_fraction(const Header& header, std::size_t board, const Step& step) {
  const Columns& columns = step.loads.columns();
  const double reach = header.boards[board].box_reach;
  const std::int64_t reach_cells = header.grid.reach(reach);
  double pairs = 0;
  for (std::size_t axis = 0; axis < header.grid.domain.dimensions; ++axis) {
    std::map<std::int64_t, double> posted_up_to{{INT64_MIN, 0}};
    for (std::size_t cell = 0; cell < step.cells.size(); ++cell)
      posted_up_to[step.cells[cell][axis]] += step.loads[cell][columns.messages(board)];
    double sum = 0;
    for (auto& [id, posted] : posted_up_to) posted = sum += posted;
    const auto up_to = [&](std::int64_t id) { return std::prev(posted_up_to.upper_bound(id))->second; };
    for (std::size_t cell = 0; cell < step.cells.size(); ++cell) {
      const std::int64_t id = step.cells[cell][axis];
      pairs +=
          step.loads[cell][columns.readers(board)] * (up_to(id + reach_cells) - up_to(id - reach_cells - 1));
    }
  }
  const double all_pairs =
      step.loads.total(columns.readers(board)) * step.loads.total(columns.messages(board));
  const double width_fraction =
      2 * reach / (static_cast<double>(2 * reach_cells + 1) * header.grid.cell_size);
  return all_pairs > 0 ? std::min(1.0, width_fraction * pairs / all_pairs) : 0;
}

/// For one reader and one visible message.
double filtered_look_flops(const EngineCosts& costs, const Header& header, std::size_t board,
                           const Step& step) {
  const BoardInfo& info = header.boards[board];
  const double speed = header.flops_per_second();
  if (info.global) return info.addressed_by.empty() ? 0 : costs.tested_message_s * speed;
  if (info.filter == Filter::box) return cross_fraction(header, board, step) * costs.tree_visit_s * speed;
  const LoopCost loop = step.loops.empty() ? LoopCost{} : step.loops[board];
  const double handed_fraction = loop.flops > 0 || info.filter == Filter::none ? loop.handed_fraction : 1;
  return (loop.flops > 0 ? loop.flops : step.scan_flops[board]) +
         handed_fraction * costs.handed_message_s * speed;
}

/// Global boards were read in the recording too. This adds the copies of their messages, and takes out the
/// filtering of addressed ones, which depends on the placement.
void cost_global_boards(const EngineCosts& costs, const Header& header, std::size_t phase, Step& step) {
  const MailColumns columns(header);
  const std::vector<std::uint32_t>& handed = step.mail.columns[columns.handed(phase)];
  const std::vector<std::uint32_t>& sifting = step.mail.columns[columns.sifting(phase)];
  const auto is_zero = [](std::uint32_t amount) { return amount == 0; };
  if (std::ranges::all_of(handed, is_zero) && std::ranges::all_of(sifting, is_zero)) return;

  std::vector<std::uint32_t>& effort = step.agents.effort[phase];
  std::vector<double> cell_effort(step.cells.size());
  for (std::size_t row = 0; row < effort.size(); ++row) cell_effort[step.agents.cell[row]] += effort[row];
  std::vector<double> flops(effort.size());
  for (std::size_t row = 0; row < effort.size(); ++row) {
    const std::uint32_t cell = step.agents.cell[row];
    flops[row] = handed[row] * costs.handed_message_s * header.flops_per_second();
    if (effort[row] > sifting[row])
      flops[row] +=
          step.loads[cell][Columns::flops(phase)] * (effort[row] - sifting[row]) / cell_effort[cell];
  }
  for (std::size_t cell = 0; cell < step.cells.size(); ++cell) step.loads[cell][Columns::flops(phase)] = 0;
  for (std::size_t row = 0; row < effort.size(); ++row)
    step.loads[step.agents.cell[row]][Columns::flops(phase)] += flops[row];
  for (std::size_t row = 0; row < effort.size(); ++row) {
    const double of_cell = step.loads[step.agents.cell[row]][Columns::flops(phase)];
    effort[row] = of_cell > 0 ? static_cast<std::uint32_t>(flops[row] / of_cell * 1e9) : 0;
  }
}

void count_openings(const Header& header, std::size_t board, Step& step) {
  const std::size_t readers = step.loads.columns().readers(board);
  const std::vector<std::uint32_t>& openings = step.mail.columns[MailColumns(header).openings(board)];
  for (std::size_t cell = 0; cell < step.cells.size(); ++cell) step.loads[cell][readers] = 0;
  for (std::size_t row = 0; row < openings.size(); ++row)
    step.loads[step.agents.cell[row]][readers] += openings[row];
}

}  // namespace

void cost_reading(const EngineDescription& engine, const Header& header, Step& step) {
  const Reading reading = engine.boards.reading;
  const bool has_mail = reading == Reading::filters && !step.mail.columns.empty();
  for (std::size_t board = 0; board < header.boards.size(); ++board) {
    const BoardInfo& info = header.boards[board];
    if (reading == Reading::index && !info.global && step.scan_flops[board] > 0)
      read_by_index(header, board, step);
    if (has_mail && !info.global) count_openings(header, board, step);
    if (reading == Reading::filters && info.filter)
      step.scan_flops[board] = filtered_look_flops(engine.costs, header, board, step);
  }
  for (std::size_t phase = 0; has_mail && phase < header.phases.size(); ++phase)
    cost_global_boards(engine.costs, header, phase, step);
}

double reading_flops(const EngineDescription& engine, const Header& header, const Step& step,
                     std::size_t board, const BoardOnRank& seen) {
  const double linear_flops = seen.readers * seen.visible * step.scan_flops[board];
  if (engine.boards.reading != Reading::filters || header.boards[board].filter != Filter::box ||
      seen.readers == 0 || seen.visible < 1)
    return linear_flops;
  const EngineCosts& costs = engine.costs;
  const double speed = header.flops_per_second();
  const double inverse_dimensions = 1 / static_cast<double>(header.grid.domain.dimensions);
  // Of a part of the domain, the cross takes up more.
  const double visits_flops =
      std::min(linear_flops * std::pow(seen.posted / seen.visible, inverse_dimensions),
               seen.readers * seen.visible * costs.tree_visit_s * speed);
  return visits_flops +
         speed * (costs.tree_build_s * seen.visible * std::pow(std::log2(seen.visible), 2) +
                  costs.tree_descent_s * seen.readers * std::pow(seen.visible, 1 - inverse_dimensions));
}

}  // namespace ballast
