#include <fmt/format.h>

#include "sim/commands/options.hpp"
#include "sim/output/prediction_output.hpp"
#include "sim/output/result_folder.hpp"
#include "sim/output/units.hpp"

namespace ballast {
namespace {

void add_data_aware_saving(Scenario scenario, const Prediction& prediction, Answer& answer) {
  scenario.policy.data_aware = false;
  scenario.policy.seed = prediction.median_seed().seed;
  const double whole_s = watch_replay(scenario, {}).summary.makespan_s;
  const double saving = gain_of(whole_s, prediction.balanced.summary.makespan_s);
  answer.json["data_aware_saving"] = saving;
  answer.text += fmt::format(
      "Sending only the fields that are read saves {} of the balanced run, which would take {}.\n",
      show_percent(saving), show_seconds(whole_s));
}

bool could_filter_by_range(const Scenario& scenario, const Header& header) {
  return scenario.policy.messages == Delivery::to_readers &&
         std::ranges::any_of(header.boards, [](const BoardInfo& board) { return !board.global; });
}

Prediction predict_filtered(Scenario scenario, const Prediction& prediction) {
  scenario.policy.messages = Delivery::filtered;
  scenario.policy.seed = prediction.median_seed().seed;
  return predict(scenario);
}

Answer run_predict(const Arguments& arguments) {
  const Scenario scenario = scenario_from(arguments);
  std::optional<OutputFolder> folder;
  if (arguments.has("output")) folder.emplace(arguments.text("output"));
  const Prediction prediction = predict(scenario, {repeats_from(arguments), folder.has_value()});
  std::optional<Prediction> filtered;
  if (could_filter_by_range(scenario, prediction.header)) filtered = predict_filtered(scenario, prediction);
  Answer answer = describe_prediction(scenario, prediction, filtered, try_remedy(scenario, prediction));
  if (scenario.policy.data_aware) add_data_aware_saving(scenario, prediction, answer);
  if (folder) write_prediction(*folder, scenario.allocation, prediction, answer.json);
  return answer;
}

}  // namespace

CommandSpec predict_command() {
  return {"predict",
          "Replay a trace on a platform, with and without balancing",
          "ballast predict sir.trace --platform ethernet --ranks 16 --threshold 30% -o results",
          joined({{{"trace", "A trace", Option::Kind::positional}},
                  platform_options(),
                  {engine_option()},
                  policy_options(),
                  replay_options(),
                  {{"repeats N", "Replay with N seeds of the balancer, and show the median and the spread"},
                   {"output FOLDER", "A folder for the summary and the CSV files"}}}),
          run_predict,
          {"platform", "ranks", "balancer", "threshold", "engine", "output"}};
}

}  // namespace ballast
