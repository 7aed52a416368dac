#include <fmt/format.h>

#include "sim/commands/options.hpp"
#include "sim/output/prediction_output.hpp"
#include "sim/output/result_folder.hpp"
#include "sim/output/units.hpp"

namespace ballast {
namespace {

Answer run_predict(const Arguments& arguments) {
  Scenario scenario = scenario_from(arguments);
  scenario.trace = arguments.text("trace");

  std::optional<OutputFolder> folder;
  if (arguments.has("output")) folder.emplace(arguments.text("output"));
  const Prediction prediction = predict(scenario, {repeats_from(arguments), folder.has_value()});
  Answer answer = describe_prediction(scenario, prediction);
  if (scenario.policy.data_aware) {
    Scenario whole = scenario;
    whole.policy.data_aware = false;
    whole.policy.seed = prediction.median_seed().seed;
    const double whole_s = watch_replay(whole, {}).summary.makespan_s;
    const double saving = gain_of(whole_s, prediction.balanced.summary.makespan_s);
    answer.json["data_aware_saving"] = saving;
    answer.text += fmt::format(
        "Sending only the fields that are read saves {} of the balanced run, which would take {}.\n",
        show_percent(saving), show_seconds(whole_s));
  }
  if (folder) write_prediction(*folder, scenario.allocation, prediction, answer.json);
  return answer;
}

}  // namespace

CommandSpec predict_command() {
  return {"predict", "Replay a trace on a platform, with and without balancing",
          "ballast predict sir.trace --platform ethernet --ranks 16 --threshold 30% -o results",
          joined({{{"trace", "A trace", Option::Kind::positional}},
                  platform_options(),
                  policy_options(),
                  replay_options(),
                  {{"repeats", "Replay with N seeds of the partitioner, and show the median and the range"},
                   {"output", "A folder for the summary and the CSV files"}}}),
          run_predict};
}

}  // namespace ballast
