#include "sim/output/real_run_output.hpp"

#include <fmt/format.h>

#include "sim/output/setup.hpp"
#include "sim/output/units.hpp"
#include "support/checksum.hpp"

namespace ballast {
namespace {

constexpr std::size_t most_shown_rows = 12;
constexpr double close_fraction = 0.05;

Json steps_side_by_side(const RecordedRun& run, const Run& replayed) {
  Json steps = Json::array();
  double end_s = 0;
  for (std::size_t step = 0; step < run.step_s.size(); ++step) {
    const double began_s = std::exchange(end_s, replayed.steps[step].ranks.end_s);
    steps.push_back({{"step", step}, {"predicted_s", end_s - began_s}, {"real_s", run.step_s[step]}});
  }
  return steps;
}

std::string show_steps(const Json& steps) {
  std::vector<std::vector<std::string>> rows{{"steps", "predicted", "real", "error"}};
  const auto add = [&](std::size_t first, std::size_t end, const std::string& label) {
    double predicted_s = 0;
    double real_s = 0;
    for (std::size_t step = first; step < end; ++step) {
      predicted_s += steps[step]["predicted_s"].get<double>();
      real_s += steps[step]["real_s"].get<double>();
    }
    rows.push_back({label, show_seconds(predicted_s), show_seconds(real_s),
                    show_percent(excess_of(predicted_s, real_s))});
  };
  const std::size_t stride = (steps.size() + most_shown_rows - 1) / most_shown_rows;
  for (std::size_t first = 0; first < steps.size(); first += stride) {
    const std::size_t end = std::min(first + stride, steps.size());
    add(first, end, end - first == 1 ? std::to_string(first) : fmt::format("{} to {}", first, end - 1));
  }
  add(0, steps.size(), "baseline makespan");
  return show_table(rows);
}

/// Its name, and what to do about it.
std::pair<const char*, const char*> culprit_of(const std::optional<Blame>& blame) {
  if (!blame)
    return {"unknown", "The work was counted, or the hosts' speeds change, so the cause cannot be told."};
  const double most_s =
      std::max({std::abs(blame->computing_s), std::abs(blame->communication_s), std::abs(blame->off_core_s)});
  if (most_s == std::abs(blame->computing_s))
    return {"computing",
            "Computing is most to blame: the platform's cores are not as quick, or as slow, as the run's. "
            "'ballast calibrate --from' fits them."};
  if (most_s == std::abs(blame->communication_s))
    return {"communication",
            "Communication is most to blame: the platform's network is not the run's. 'ballast calibrate' "
            "measures it."};
  return {"off_core",
          "Time off the cores is most to blame: input and output, sleep or other programs, which a replay "
          "leaves out."};
}

}  // namespace

Answer describe_check(const RecordedRun& run, const Scenario& scenario, const Prediction& predicted,
                      const std::optional<Blame>& blame) {
  const double predicted_s = predicted.baseline.summary.makespan_s;
  const double error = excess_of(predicted_s, run.makespan_s);
  const auto [culprit, remedy] = culprit_of(blame);
  const std::string advice = fmt::format("The replay is {} {} than the real run.{}",
                                         show_percent(std::abs(error)), error > 0 ? "longer" : "shorter",
                                         std::abs(error) > close_fraction ? std::string(" ") + remedy : "");
  const bool is_fitted = scenario.platform.fitted_to == checksum_of_file(run.trace);
  std::vector<std::string> notes;
  if (is_fitted)
    notes.emplace_back("The platform was fitted to this very run, so this error is no test; record another.");
  if (!run.header.orders_calls)
    notes.emplace_back(
        "Work that the program did not time, and its set-up of each step, count as communication.");
  for (const std::vector<std::string>* more :
       {&scenario.allocation.notes, &scenario.platform.notes, &predicted.notes})
    notes.insert(notes.end(), more->begin(), more->end());

  const Json setup = setup_of(scenario, predicted.header, predicted.baseline.facts);
  const auto part = [&](double Blame::*seconds) { return blame ? Json(*blame.*seconds) : Json(); };
  Answer answer{setup};
  answer.json.update(Json{{"model", run.header.model},
                          {"platform", scenario.platform.name},
                          {"ranks", scenario.allocation.ranks()},
                          {"costs", name_of(cost_kinds, run.header.costs)},
                          {"baseline_makespan_error", std::abs(error)},
                          {"predicted_makespan_s", predicted_s},
                          {"real_makespan_s", run.makespan_s},
                          {"blame", culprit},
                          {"computing_error_s", part(&Blame::computing_s)},
                          {"communication_error_s", part(&Blame::communication_s)},
                          {"off_core_error_s", part(&Blame::off_core_s)},
                          {"fitted_to_this_run", is_fitted},
                          {"advice", advice},
                          {"notes", notes},
                          {"steps", steps_side_by_side(run, predicted.baseline)}});
  answer.text =
      fmt::format("{} on {} with {}, beside its real run\n{}\n{}\nbaseline_makespan_error: {}\n",
                  run.header.model, scenario.platform.name, count_of(scenario.allocation.ranks(), "rank"),
                  show_setup(setup), show_steps(answer.json["steps"]), show_percent(std::abs(error)));
  if (blame)
    answer.text += fmt::format(
        "  of the real time, {:+.1f}% from computing, {:+.1f}% from communication, {:+.1f}% from time off "
        "the cores\n",
        100 * blame->computing_s / run.makespan_s, 100 * blame->communication_s / run.makespan_s,
        100 * blame->off_core_s / run.makespan_s);
  answer.text += "\n" + advice + "\n" + show_notes(notes);
  return answer;
}

Answer describe_fit(const RecordedRun& run, const FittedPlatform& fitted, const std::string& file) {
  Answer answer{
      {{"platform", file},
       {"hosts", Json::array()},
       {"message_time_factor", fitted.scale.message_time},
       {"predicted_makespan_s", fitted.makespan_s},
       {"real_makespan_s", run.makespan_s},
       {"notes", fitted.notes}},
      fmt::format("{}: fitted to the {} of {}\n", file, show_seconds(run.makespan_s), run.trace.string())};
  for (const UsedHost& host : fitted.allocation.hosts)
    answer.json["hosts"].push_back(
        {{"name", host.name}, {"cores", host.cores}, {"speed_flops_per_s", host.speed_flops_per_s}});
  answer.text += fmt::format("  a core does {}/s, and a message takes {:.3g} times as long as at first\n{}",
                             show_flops(fitted.allocation.hosts[0].speed_flops_per_s),
                             fitted.scale.message_time, show_notes(fitted.notes));
  return answer;
}

}  // namespace ballast
