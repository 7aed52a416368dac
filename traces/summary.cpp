#include "traces/summary.hpp"

#include <algorithm>

#include "support/progress.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {

TraceSummary summarise(const std::filesystem::path& trace) {
  TraceReader reader(trace);
  Progress progress("Reading");
  TraceSummary summary{.header = reader.header()};
  const Columns columns = columns_of(reader.header());
  while (const std::optional<Step> step = reader.next()) {
    const auto span = static_cast<double>(step->span_steps);
    summary.simulation_steps += step->span_steps;
    summary.cells_max = std::max(summary.cells_max, step->cells.size());
    summary.agents_last = step->loads.total(Columns::agents);
    if (summary.steps++ == 0) summary.agents_first = summary.agents_last;
    for (std::size_t phase = 0; phase < columns.phases; ++phase) {
      summary.flops_total += span * step->loads.total(Columns::flops(phase));
    }
    for (std::size_t board = 0; board < columns.boards; ++board) {
      summary.has_scans =
          summary.has_scans || step->scan_flops[board] * step->loads.total(columns.readers(board)) > 0;
      summary.messages_total += span * step->loads.total(columns.messages(board));
      summary.message_bytes_total += span * step->loads.total(columns.message_bytes(board));
    }
    for (const Move& move : step->moves) summary.moves_total += move.agents;
    summary.births += step->births;
    summary.deaths += step->deaths;
    progress.show(static_cast<double>(summary.steps) / static_cast<double>(reader.steps()));
  }
  return summary;
}

}  // namespace ballast
