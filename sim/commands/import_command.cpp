#include <fmt/format.h>

#include <algorithm>

#include "sim/commands/options.hpp"
#include "sim/output/trace_output.hpp"
#include "sim/output/units.hpp"
#include "support/choice.hpp"
#include "support/files.hpp"
#include "traces/import/importers.hpp"
#include "traces/import/recognise.hpp"
#include "traces/step.hpp"

namespace ballast {

namespace {

struct ImportKind {
  std::string_view name;
  std::string_view summary;
  Notes (*run)(const ImportOptions&);
  /// A folder stands for its files with one of these in their names or, with none, for those with such
  /// content.
  std::vector<std::string> marks;
  /// Between spaces, the options that mean something for it.
  std::string options;
};

std::vector<ImportKind> import_kinds() {
  const std::string positions =
      " cell_size range flops_per_agent flops_per_pair work_column measured_seconds reference_speed "
      "state_bytes "
      "message_bytes steps_per_snapshot fixed_regions rank_column ";
  return {{"cells",
           "CSV with step,x,y[,z],agents,flops[,messages,message_bytes,state_bytes]",
           import_cells,
           {".csv", ".tsv"},
           " cell_size range flops_per_agent rank_column "},
          {"agents",
           "tables of positions, with step,id,x,y[,z] or the like",
           import_agents,
           {".csv", ".tsv", ".txt"},
           positions + "position id_column step_column box periodic "},
          {"lammps", "text dumps", import_lammps, {"dump", "lammpstrj", ".atom"}, positions},
          {"flame",
           "snapshots of FLAME and FLAME GPU",
           import_flame,
           {".xml", ".json"},
           positions + "position id_column box periodic "},
          {"physicell", "PhysiCell's output folder", import_physicell, {}, positions + "box periodic "},
          {"vtk",
           "points in .pvd, .pvtu, .vtu or .vtp files",
           import_vtk,
           {},
           positions + "id_column box periodic "},
          {"xyz", "plain or extended XYZ", import_xyz, {}, positions + "id_column box periodic "},
          {"sumo", "SUMO's floating-car XML", import_sumo, {}, positions + "box periodic "},
          {"chaste", "Chaste's .viznodes", import_chaste, {}, positions + "position box periodic "},
          {"vt",
           "DARMA vt's load files",
           import_vt,
           {".json"},
           " reference_speed state_bytes steps_per_snapshot "},
          {"recording",
           "the folder that ballast-record or the recorder's C library wrote",
           [](const ImportOptions& options) { return import_recording(options, std::nullopt); },
           {".part", ".calls"},
           " reference_speed state_bytes step_call "},
          {"smpi",
           "SimGrid's time-independent traces, from smpirun -trace-ti",
           import_smpi,
           {".txt"},
           " state_bytes step_call "}};
}

std::vector<Option> import_options() {
  return joined(
      {grouped("The agents' work and sizes",
               {{"cell_size LENGTH", "Side of a cell (default: about four agents to a cell; 1 for cells)"},
                {"range LENGTH", "How far an agent sees (default: one cell)"},
                {"flops_per_agent FLOPS",
                 fmt::format("Work of an agent in a step (default {}, if nothing else gives work)",
                             usual_flops_per_agent)},
                {"flops_per_pair FLOPS", "Work of each pair of agents in range, in a step"},
                {"measured_seconds SECONDS", "Scale the work to what the whole run took on one core"},
                {"reference_speed FLOP/S",
                 "Flop/s of the cores that were timed (default: this machine's; 12e9 for vt)"},
                {"state_bytes BYTES",
                 fmt::format("Size of an agent (default {}), or of an MPI rank's task (default: its memory)",
                             usual_state_bytes)},
                {"message_bytes BYTES",
                 fmt::format("What it tells its neighbours in a step (default {}; 24 for lammps)",
                             usual_message_bytes)}}),
       grouped("Reading the files",
               {step_call_option(),
                {"steps_per_snapshot N",
                 "Steps of the simulation that a snapshot stands for (default: the gap to the next)"},
                {"step_column NAME",
                 "The column with the step, the time or the date; none if a file is one moment"},
                {"id_column NAMES", "The columns that tell agents apart, as in type,id"},
                {"work_column NAME", "The column with an agent's flops in a step"},
                {"rank_column NAME",
                 "The column with the MPI rank that held the row, or none to ignore the recorded ranks"}}),
       space_options(),
       {{"fixed_regions",
         "A rank keeps its region of space between rebalances, as under the engines grid and lammps",
         Option::Kind::flag}}});
}

ImportOptions options_from(const Arguments& arguments, const ImportKind& kind,
                           std::vector<std::filesystem::path> files) {
  ImportOptions options{.output = arguments.text("output")};
  options.files = std::move(files);
  for (const std::filesystem::path& file : options.files) refuse_to_overwrite(file, options.output);
  options.cell_size = arguments.number("cell_size", {1e-30, 1e30});
  options.range = arguments.number("range", {});
  options.box = box_from(arguments);
  options.fixed_regions = arguments.has("fixed_regions");
  options.steps_per_snapshot = arguments.count("steps_per_snapshot", 1, most_span_steps);
  options.flops_per_agent = arguments.number("flops_per_agent", {});
  options.flops_per_pair = arguments.number("flops_per_pair", {});
  options.measured_s = arguments.number("measured_seconds", {1e-12, 1e12});
  if (options.measured_s || arguments.has("reference_speed") || kind.name == "recording")
    options.reference_speed_flops_per_s = reference_speed_from(arguments);
  options.state_bytes = arguments.number(
      "state_bytes", {0, kind.options.find(" step_call ") == std::string::npos ? 4e9 : 1e15, true});
  options.step_call = step_call_from(arguments);
  options.message_bytes = arguments.number("message_bytes", {0, 4e9});
  options.step_column = arguments.has("step_column") ? arguments.text("step_column") : "";
  options.work_column = arguments.has("work_column") ? arguments.text("work_column") : "";
  options.rank_column = arguments.has("rank_column") ? arguments.text("rank_column") : "";
  options.id_columns = arguments.words("id_column");
  options.position = position_from(arguments);
  return options;
}

/// A reader's complaint about a file of another kind would miss the cause.
Notes run_or_name_kind(const ImportKind& kind, const ImportOptions& options) {
  try {
    return kind.run(options);
  } catch (const InputError&) {
    refuse_unread_format(options.files[0]);
    const std::string_view seen = kind_of_file(options.files[0]);
    if (seen.empty() || seen == kind.name || seen == "agents" || seen == "cells") throw;
    throw InputError({options.files[0]}, fmt::format("this is of the kind {}, not {}", seen, kind.name),
                     "leave out the kind");
  }
}

Answer run_import(const Arguments& arguments) {
  const std::vector<ImportKind> kinds = import_kinds();
  std::vector<std::string> names = arguments.list("files");
  std::error_code ignored;
  const bool is_kind = std::ranges::count(kinds, canonical_name(names[0]), &ImportKind::name) > 0;
  const bool is_missing = !std::filesystem::exists(names[0], ignored);
  if (is_kind && is_missing && names.size() == 1)
    throw InputError({}, "files is required", "name the files or their folder after the kind");
  const ImportKind* told = nullptr;
  if (names.size() > 1 && (is_kind || (is_missing && names[0].find_first_of("./") == std::string::npos))) {
    told = &choose(kinds, "kind of file to import", names[0]);
    names.erase(names.begin());
  }
  const Recognised found = told && !told->marks.empty()
                               ? Recognised{told->name, files_named(names, told->marks)}
                               : recognise(names, told ? told->name : "");
  const ImportKind& kind = choose(kinds, "kind of file to import", found.kind);
  for (const Option& option : import_options()) {
    if (arguments.has(option.name) && kind.options.find(" " + option.name + " ") == std::string::npos)
      throw InputError({}, fmt::format("{} means nothing for {}", flag_of(option.name), kind.name),
                       "leave it out");
  }
  Notes notes = run_or_name_kind(kind, options_from(arguments, kind, found.files));
  if (!told)
    notes.insert(notes.begin(), fmt::format("Taken for the kind {} ({}), in {}.", kind.name, kind.summary,
                                            count_of(found.files.size(), "file")));
  Answer answer = describe_trace(arguments.text("output"), notes);
  answer.json["kind"] = kind.name;
  return answer;
}

}  // namespace

CommandSpec import_command() {
  std::string kinds =
      "Files or folders; gzip and zstd are unpacked. Their content tells their kind, or it may come first:";
  for (const ImportKind& kind : import_kinds()) kinds += fmt::format("\n  {}: {}", kind.name, kind.summary);
  return {"import",
          "Make a trace from files that another program wrote",
          "ballast import output -o run.trace\n  ballast import lammps run.dump --range 2.5 --flops-per-pair "
          "100 --measured-seconds 90 -o run.trace",
          joined({{{"files", kinds, Option::Kind::positionals},
                   {"output TRACE", "The trace to write", Option::Kind::required}},
                  import_options()}),
          run_import,
          {"output", "range", "measured_seconds", "cell_size"}};
}

}  // namespace ballast
