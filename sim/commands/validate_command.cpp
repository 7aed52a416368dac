#include <algorithm>

#include "replay/scenario_settings.hpp"
#include "sim/commands/options.hpp"
#include "sim/output/prediction_output.hpp"
#include "sim/output/real_run_output.hpp"
#include "sim/output/result_folder.hpp"
#include "sim/output/setup.hpp"
#include "sim/output/units.hpp"
#include "sim/recording/engine_runs.hpp"
#include "support/temporary_directory.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {
namespace {

double relative_error(double predicted, double actual) {
  return predicted == actual ? 0 : std::abs(predicted - actual) / (actual != 0 ? actual : predicted);
}

/// The emulation with the median baseline and the median balanced run, and how far the runs lay apart.
struct Truth {
  Emulation emulation;
  std::size_t runs = 1;
  double baseline_spread = 0;
  double balanced_spread = 0;
};

Truth emulate_repeatedly(const Job& job, const Scenario& scenario, bool native, std::size_t runs) {
  Truth truth{.runs = runs};
  std::vector<Run> baselines;
  std::vector<Run> balanced;
  for (std::size_t i = 0; i < runs; ++i) {
    truth.emulation = emulate(job, scenario, native);
    baselines.push_back(truth.emulation.runs.baseline);
    balanced.push_back(truth.emulation.runs.balanced);
  }
  const auto take_median = [](std::vector<Run>& all, Run& median) {
    std::ranges::sort(all, {}, [](const Run& run) { return run.summary.makespan_s; });
    median = all[all.size() / 2];
    const double range_s = all.back().summary.makespan_s - all.front().summary.makespan_s;
    return range_s > 0 ? range_s / median.summary.makespan_s : 0;
  };
  truth.baseline_spread = take_median(baselines, truth.emulation.runs.baseline);
  truth.balanced_spread = take_median(balanced, truth.emulation.runs.balanced);
  return truth;
}

Answer compare(const Scenario& scenario, const Prediction& predicted, const Truth& truth, bool native) {
  const Prediction& emulated = truth.emulation.runs;
  const RunSummary& ours = predicted.balanced.summary;
  const RunSummary& theirs = emulated.balanced.summary;
  const Json setup = setup_of(scenario, predicted.header, predicted.baseline.facts);
  Answer answer{setup};
  answer.text =
      fmt::format("{} on {} with {}, {} costs\n{}\n{:<20}{:>12}{:>12}{:>14}\n", predicted.header.model,
                  scenario.platform.name, count_of(scenario.allocation.ranks(), "rank"),
                  name_of(cost_kinds, predicted.header.costs), show_setup(setup), "", "predicted",
                  native ? "real" : "emulated", "error");
  const auto row = [&](const char* label, const char* key, double prediction, double actual,
                       std::string (*show)(double)) {
    answer.json[key] = relative_error(prediction, actual);
    answer.text += fmt::format("{:<20}{:>12}{:>12}{:>14}\n", label, show(prediction), show(actual),
                               show_percent(answer.json[key]));
  };
  row("baseline makespan", "baseline_makespan_error", predicted.baseline.summary.makespan_s,
      emulated.baseline.summary.makespan_s, show_seconds);
  row("balanced makespan", "makespan_error", ours.makespan_s, theirs.makespan_s, show_seconds);
  row("  of it, balancing", "balancing_error", ours.time[Activity::balancing],
      theirs.time[Activity::balancing], show_seconds);
  row("rebalances", "rebalances_error", static_cast<double>(ours.rebalances),
      static_cast<double>(theirs.rebalances), show_count);
  row("migrated bytes", "migrated_bytes_error", ours.migrated_bytes, theirs.migrated_bytes, show_bytes);
  const double gain_error = std::abs(predicted.gain() - emulated.gain());
  answer.text += fmt::format("{:<20}{:>12}{:>12}{:>7.1f} points\n", "gain", show_percent(predicted.gain()),
                             show_percent(emulated.gain()), 100 * gain_error);
  if (truth.runs > 1) {
    answer.text += fmt::format(
        "\nThe median of {} runs is shown. They lie within {} of each other without balancing, and {} with "
        "it.\n",
        truth.runs, show_percent(truth.baseline_spread), show_percent(truth.balanced_spread));
  }
  answer.json.update(Json{{"gain_error", gain_error},
                          {"native", native},
                          {"runs", truth.runs},
                          {"baseline_makespan_spread", truth.baseline_spread},
                          {"makespan_spread", truth.balanced_spread},
                          {"state_checksum", checksum_text(truth.emulation.state_checksum)},
                          {"predicted", describe_prediction(scenario, predicted).json},
                          {"emulated", describe_prediction(scenario, emulated).json}});
  return answer;
}

/// Runs both sides again with whole messages, and says what trimming them has saved.
std::string add_data_aware_saving(Job job, Scenario scenario, const std::filesystem::path& trace, bool native,
                                  Answer& answer) {
  scenario.policy.data_aware = false;
  std::erase_if(job.policy, [](const Setting& setting) { return setting.key == "data_aware"; });
  const auto saving = [&](const char* side, const Prediction& whole) {
    const double fraction =
        gain_of(whole.balanced.summary.makespan_s, answer.json[side]["balanced"]["makespan_s"]);
    answer.json[side]["data_aware_saving"] = fraction;
    return show_percent(fraction);
  };
  const std::string emulated = saving("emulated", emulate(job, scenario, native).runs);
  scenario.trace = trace;
  return fmt::format("Sending only the fields that are read saves {} as predicted, and {} as run.",
                     saving("predicted", predict(scenario)), emulated);
}

Answer validate_model(const Arguments& arguments) {
  if (!arguments.has("ranks")) throw InputError({}, "--ranks is required", "see 'ballast validate --help'");
  const bool native = arguments.has("native");
  Job job = job_from(arguments, native ? CostKind::measured : CostKind::counted);
  if (arguments.has("hostfile")) {
    if (!native) throw InputError({}, "--hostfile is for a run under the real mpirun", "add --native");
    job.host_file = arguments.text("hostfile");
  }
  Scenario scenario = live_scenario_from(arguments);
  const std::size_t repeats = repeats_from(arguments);
  check_engine_ranks(scenario.allocation.ranks());

  std::optional<OutputFolder> output;
  if (arguments.has("output")) output.emplace(arguments.text("output"));
  const TemporaryDirectory folder;
  const std::filesystem::path trace = folder.path() / "model.trace";
  const std::uint64_t checksum =
      record_trace(at_grid_size(job, scenario.policy), recording_ranks(job, false), false, trace)
          .state_checksum;
  scenario.trace = trace;
  const Prediction predicted = predict(scenario, {repeats, output.has_value()});
  scenario.trace.clear();

  // Under SMPI, counted costs give the same run every time.
  const Truth truth =
      emulate_repeatedly(job, scenario, native, native || job.costs == CostKind::measured ? repeats : 1);
  const bool is_reproducible = truth.emulation.is_reproducible && truth.emulation.state_checksum == checksum;
  if (!is_reproducible && !job.model.is_flame())
    throw std::runtime_error("the recording and the emulation end in different states");
  Answer answer = compare(scenario, predicted, truth, native);
  std::vector<std::string> notes = truth.emulation.runs.notes;
  if (!is_reproducible && truth.emulation.is_reproducible) notes.emplace_back(irreproducible_note);
  if (scenario.policy.data_aware)
    notes.push_back(add_data_aware_saving(job, scenario, trace, native, answer));
  answer.json["notes"] = notes;
  answer.text += show_notes(notes);
  if (output) write_prediction(*output, scenario.allocation, predicted, answer.json);
  return answer;
}

Answer validate_trace(const Arguments& arguments) {
  for (const Option& option : validate_command().options) {
    const std::array usable{"model", "platform", "ranks", "engine", "network", "output"};
    if (arguments.has(option.name) && std::ranges::count(usable, option.name) == 0)
      throw InputError(
          {}, fmt::format("a trace is replayed as its run was, so {} means nothing", flag_of(option.name)),
          "leave it out, or use 'ballast predict'");
  }
  const RecordedRun run(arguments.text("model"));
  const std::vector<Setting> settings = scenario_settings_from(arguments);
  const Scenario scenario = run.on(platform_in({"platform", arguments.text("platform")}), settings);
  if (const std::size_t ranks = scenario.allocation.ranks();
      arguments.count("ranks", 1, most_ranks).value_or(ranks) != ranks)
    throw InputError({run.trace}, fmt::format("the run had {}", count_of(ranks, "rank")),
                     "leave out --ranks");
  std::optional<OutputFolder> output;
  if (arguments.has("output")) output.emplace(arguments.text("output"));
  const Prediction predicted = predict(scenario);
  Answer answer = describe_check(run, scenario, predicted,
                                 blame_for(run, scenario, predicted.baseline.summary.makespan_s));
  Json summary = answer.json;
  summary.erase("steps");
  if (output) write_table(*output, "real_run", summary, "real_steps.csv", answer.json["steps"]);
  return answer;
}

Answer run_validate(const Arguments& arguments) {
  const std::string& subject = arguments.text("model");
  return is_trace(subject) || subject.ends_with(".trace") ? validate_trace(arguments)
                                                          : validate_model(arguments);
}

}  // namespace

CommandSpec validate_command() {
  std::vector<Option> subject = joined({model_options(), platform_options()});
  subject[0].help += "; or the trace of a real run";
  std::ranges::find(subject, "ranks", &Option::name)->kind = Option::Kind::value;
  return {"validate",
          "Compare a prediction with your own recorded run, or with a model's emulation",
          "ballast validate run.trace --platform here.xml\n  ballast validate tumour --agents 8000 "
          "--platform ethernet --ranks 8",
          joined({subject,
                  {engine_option("For a trace, how its code runs; a model runs on ballast")},
                  policy_options(),
                  replay_options(),
                  {{"repeats N",
                    "Predict with N seeds and, where time is measured, run N times; medians are compared"},
                   {"hostfile FILE", "With --native, the Open MPI host file of the cluster to run on"},
                   {"native", "Compare with the real mpirun; give the platform that calibrate wrote",
                    Option::Kind::flag},
                   {"output FOLDER", "A folder for the summary and the CSV files"}}}),
          run_validate,
          {"platform", "ranks", "output"}};
}

}  // namespace ballast
