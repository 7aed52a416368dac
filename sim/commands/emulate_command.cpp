#include "sim/commands/options.hpp"
#include "sim/output/prediction_output.hpp"
#include "sim/output/result_folder.hpp"
#include "sim/recording/engine_runs.hpp"

namespace ballast {
namespace {

Answer run_emulate(const Arguments& arguments) {
  const Job job = job_from(arguments);
  const bool native = arguments.has("native");
  const Scenario scenario = native ? native_scenario_from(arguments) : live_scenario_from(arguments);

  std::optional<OutputFolder> folder;
  if (arguments.has("output")) folder.emplace(arguments.text("output"));
  const Emulation emulation = emulate(job, scenario, native);
  Answer answer = describe_prediction(scenario, emulation.runs);
  answer.json["state_checksum"] = checksum_text(emulation.state_checksum);
  answer.text +=
      fmt::format("Checksum {} of the final state, {} balancing\n", checksum_text(emulation.state_checksum),
                  emulation.is_reproducible ? "with and without" : "without");
  if (folder) write_prediction(*folder, scenario.allocation, emulation.runs, answer.json);
  return answer;
}

}  // namespace

CommandSpec emulate_command() {
  return {
      "emulate",
      "Run a model that balances itself, under SMPI or the real mpirun",
      "ballast emulate tumour --agents 8000 --platform ethernet --ranks 8",
      joined({model_options(),
              platform_options(),
              {engine_option(fmt::format("Only {}; 'ballast predict' knows the others", own_engine))},
              policy_options(),
              {{"native", "Run on this machine under the real mpirun; needs no platform", Option::Kind::flag},
               {"output FOLDER", "A folder for the summary and the CSV files"}}}),
      run_emulate,
      {"platform", "ranks", "agents", "steps", "balancer", "output"}};
}

}  // namespace ballast
