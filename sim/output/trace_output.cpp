#include "sim/output/trace_output.hpp"

#include "replay/engine/description.hpp"
#include "sim/output/units.hpp"
#include "sim/studies/case_row.hpp"
#include "traces/summary.hpp"

namespace ballast {

Answer describe_trace(const std::filesystem::path& trace, const std::vector<std::string>& notes) {
  const TraceSummary summary = summarise(trace);
  const Header& header = summary.header;
  const std::size_t file_bytes = std::filesystem::file_size(trace);
  Json json{{"trace", trace},
            {"format_version", header.format_version},
            {"file_bytes", file_bytes},
            {"steps", summary.steps},
            {"simulation_steps", summary.simulation_steps},
            {"cells_max", summary.cells_max},
            {"agents_first", json_count(summary.agents_first)},
            {"agents_last", json_count(summary.agents_last)},
            {"flops_total", summary.flops_total},
            {"messages_total", json_count(summary.messages_total)},
            {"message_bytes_total", json_count(summary.message_bytes_total)},
            {"moves_total", json_count(summary.moves_total)},
            {"births", summary.births},
            {"deaths", summary.deaths},
            {"dimensions", header.grid.domain.dimensions}};
  json.update(header_to_json(header));
  const std::string engine = header.engine.empty() ? std::string(own_engine) : header.engine;
  json["engine"] = engine;
  json["notes"] = notes;

  std::string text =
      fmt::format("{}: {}, {} in {}D, {}\n", trace.string(), header.model, count_of(summary.steps, "step"),
                  header.grid.domain.dimensions, show_bytes(static_cast<double>(file_bytes)));
  text += fmt::format("  agents    {} at first, {} at last", show_count(summary.agents_first),
                      show_count(summary.agents_last));
  if (header.follows_agents) {
    text += fmt::format("; {} births, {} deaths", show_count(static_cast<double>(summary.births)),
                        show_count(static_cast<double>(summary.deaths)));
  }
  text += fmt::format("\n  cells     at most {}, of size {}\n",
                      show_count(static_cast<double>(summary.cells_max)), header.grid.cell_size);
  text += fmt::format(
      "  work      {}, {}{}\n", show_flops(summary.flops_total), name_of(cost_kinds, header.costs),
      summary.has_scans ? ", plus the reading of boards, which depends on the placement" : "");
  text += fmt::format("  messages  {}, {}\n", show_count(summary.messages_total),
                      show_bytes(summary.message_bytes_total));
  text += fmt::format("  engine    {}, unless --engine names another\n", engine);
  if (header.recorded)
    text += fmt::format("  ranks     {}, from {}\n", header.recorded->ranks, header.recorded->source);
  if (header.real_run)
    text += fmt::format("  real run  on {}{}\n", count_of(header.real_run->hosts.size(), "host"),
                        header.real_run->shared_cores ? ", where ranks shared cores" : "");
  if (!header.extrapolation.empty())
    text += fmt::format("The trace is extrapolated. {}\n", header.extrapolation);
  if (header.cut_short) text += "The trace is cut short: its run stopped before the end.\n";
  if (!header.assumptions.empty()) text += fmt::format("Assumed: {}\n", header.assumptions);
  std::vector<std::string> unsaid = notes;
  std::erase_if(unsaid,
                [&](const std::string& note) { return header.assumptions.find(note) != std::string::npos; });
  return {json, text + show_notes(unsaid)};
}

}  // namespace ballast
