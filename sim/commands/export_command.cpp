#include <fmt/format.h>

#include "sim/commands/options.hpp"
#include "sim/output/export/exports.hpp"
#include "sim/output/setup.hpp"
#include "sim/output/units.hpp"
#include "sim/studies/case_row.hpp"
#include "support/choice.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {

namespace {

Answer export_csv(const Arguments& arguments) {
  const std::string& output = arguments.text("output");
  const std::size_t rows =
      export_cells(arguments.text("trace"), arguments.number("grid_size", {1e-30, 1e30}), output);
  return {{{"output", output}, {"rows", rows}}, fmt::format("{}: {}\n", output, count_of(rows, "row"))};
}

template <Run (*write)(const Scenario&, const std::filesystem::path&)>
Answer export_run(const Arguments& arguments) {
  if (!arguments.has("ranks"))
    throw InputError({}, "this export is of a run, so it needs --platform and --ranks",
                     "give them as for 'ballast predict'");
  const Scenario scenario = scenario_from(arguments);
  const std::string& output = arguments.text("output");
  const Run replayed = write(scenario, output);
  const RunSummary& run = replayed.summary;
  Answer answer{
      {{"output", output}, {"ranks", scenario.allocation.ranks()}},
      fmt::format("{}: a run of {} on {}, with {}\n", output, show_seconds(run.makespan_s),
                  count_of(scenario.allocation.ranks(), "rank"), count_of(run.rebalances, "rebalance"))};
  answer.json.update(setup_of(scenario, TraceReader(scenario.trace).header(), replayed.facts));
  answer.text += show_setup(answer.json);
  answer.json.update(run_to_json(run));
  if (write == export_smpi) {
    const std::string command = smpi_replay_command(scenario, output);
    answer.json["command"] = command;
    answer.text += fmt::format("Play it with:\n  {}\n", command);
  }
  return answer;
}

constexpr std::array<Choice<Answer (*)(const Arguments&)>, 3> formats{
    {{"smpi", export_run<export_smpi>}, {"paje", export_run<export_paje>}, {"csv", export_csv}}};

Answer run_export(const Arguments& arguments) {
  refuse_to_overwrite(arguments.text("trace"), arguments.text("output"));
  return choose(formats, "format", arguments.text("format")).value(arguments);
}

}  // namespace

CommandSpec export_command() {
  std::vector<Option> platform = platform_options();
  for (Option& option : platform) {
    if (option.name == "ranks") option.kind = Option::Kind::value;
  }
  return {"export",
          "Write a trace's cells, or a run of it, for other tools",
          "ballast export smpi sir.trace --platform ethernet --ranks 16 --balancer none -o replay",
          joined({{{"format", "smpi: a folder for smpirun -replay; paje: a timeline; csv: the cells",
                    Option::Kind::positional},
                   {"trace", "A trace", Option::Kind::positional},
                   {"output PATH", "The file or folder to write", Option::Kind::required}},
                  platform,
                  {engine_option()},
                  policy_options(),
                  replay_options()}),
          run_export,
          {"output", "platform", "ranks", "balancer"}};
}

}  // namespace ballast
