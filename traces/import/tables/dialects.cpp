#include "traces/import/tables/dialects.hpp"

#include <algorithm>

namespace ballast {
namespace {

std::vector<Dialect::Kind> sumo_kinds() {
  std::vector<Dialect::Kind> kinds;
  for (const std::string tag : {"vehicle", "person", "container"})
    kinds.push_back({{tag + "id"}, {tag + "x", tag + "y", tag + "z"}});
  return kinds;
}

/// The first that fits counts. Each comment names the engine's own writer.
const std::vector<Dialect> dialects{
    // export-world
    {.name = "NetLogo",
     .signature = {"who", "xcor", "ycor", "penmode"},
     .kinds = {{{"who"}, {"xcor", "ycor", "zcor"}}},
     .is_one_moment = true},
    // mesa/batchrunner.py
    {.name = "Mesa's batch_run",
     .signature = {"runid", "iteration", "step", "agentid"},
     .step = "step",
     .kinds = {{{"agentid"}}},
     .run = "runid",
     .variables_after = "agentid"},
    // DataCollector.get_agent_vars_dataframe
    {.name = "Mesa", .signature = {"agentid"}, .first = "step", .step = "step", .kinds = {{{"agentid"}}}},
    // CSVSaver.java
    {.name = "GAMA",
     .signature = {"cycle", "name", "locationx", "locationy"},
     .step = "cycle",
     .kinds = {{{"name"}, {"locationx", "locationy", "locationz"}}}},
    // CSVFormatter.cpp and xml2csv.py, on floating-car data
    {.name = "SUMO",
     .signature = {"timesteptime"},
     .step = "timesteptime",
     .kinds = sumo_kinds(),
     .steps_are_seconds = true},
    {.name = "SUMO",
     .signature = {"id", "x", "y", "angle", "speed", "pos"},
     .first = "time",
     .step = "time",
     .kinds = {{{"id"}, {"x", "y", "z"}}},
     .steps_are_seconds = true},
    // flee/Diagnostics.py
    {.name = "Flee",
     .signature = {"time", "rankagentid", "gpsx", "gpsy"},
     .step = "time",
     .kinds = {{{"rankagentid"}, {"gpsx", "gpsy"}}},
     .lists_stops = true},
    // Repast4Py's TabularLogger, and Repast Simphony's file sink
    {.name = "Repast", .first = "tick", .step = "tick", .run = "run", .runs_on_mpi = true},
    {.name = "Repast",
     .signature = {"tick"},
     .first = "run",
     .step = "tick",
     .run = "run",
     .runs_on_mpi = true},
    // run! and ensemblerun! since version 6. Before it, the first column was `step`.
    {.name = "Agents.jl",
     .signature = {"id", "pos"},
     .first = "time",
     .step = "time",
     .kinds = {{{"id"}, {"pos"}}},
     .run = "ensemble"},
    {.name = "Agents.jl",
     .signature = {"id", "pos", "ensemble"},
     .first = "step",
     .step = "step",
     .kinds = {{{"id"}, {"pos"}}},
     .run = "ensemble"},
    {.runs_on_mpi = true}};

}  // namespace

const Dialect& dialect_of(std::span<const std::string> columns) {
  // pandas and R write their row numbers in a column with no name.
  if (!columns.empty() && columns[0].empty()) columns = columns.subspan(1);
  return *std::ranges::find_if(dialects, [&](const Dialect& dialect) {
    return (dialect.first.empty() || (!columns.empty() && columns[0] == dialect.first)) &&
           std::ranges::all_of(dialect.signature, [&](const std::string& name) {
             return std::ranges::count(columns, name) > 0;
           });
  });
}

}  // namespace ballast
