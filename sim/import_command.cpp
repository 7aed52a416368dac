#include "sim/info_command.hpp"
#include "sim/units.hpp"
#include "support/choice.hpp"
#include "traces/import_cells.hpp"

namespace ballast {
namespace {

using Importer = std::vector<std::string> (*)(const ImportOptions&);
constexpr std::array<Choice<Importer>, 1> importers{{{"cells", import_cells}}};

Answer run_import(const Arguments& arguments) {
  const Importer importer = choose(importers, "kind of file to import", arguments.text("kind")).value;
  const std::vector<std::string> files = arguments.list("files");
  ImportOptions options{.files = {files.begin(), files.end()}, .output = arguments.text("output")};
  options.cell_size = arguments.number("cell_size", {1e-30, 1e30}).value_or(1);
  options.range = arguments.number("range", {});
  options.flops_per_agent = arguments.number("flops_per_agent", {});
  const std::vector<std::string> notes = importer(options);
  Answer answer = describe_trace(arguments.text("output"));
  answer.json["notes"] = notes;
  answer.text += show_notes(notes);
  return answer;
}

}  // namespace

CommandSpec import_command() {
  return {"import",
          "Make a trace from files that another program wrote",
          "ballast import cells load.csv --cell-size 10 --range 10 -o load.trace",
          {{"kind", "cells: CSV with step,x,y[,z],agents,flops[,messages,message_bytes,state_bytes]",
            Option::Kind::positional},
           {"files", "One file, or several with the same columns", Option::Kind::positionals},
           {"output", "The trace to write", Option::Kind::required},
           {"cell_size", "Side of a cell (default 1)"},
           {"range", "How far a message is read (default: one cell)"},
           {"flops_per_agent", "Work of an agent in a step, where there is no flops column"}},
          run_import};
}

}  // namespace ballast
