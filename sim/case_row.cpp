#include "sim/case_row.hpp"

#include "sim/prediction_output.hpp"

namespace ballast {

Json case_row(Json settings, const Figures& baseline, const Figures& balanced) {
  Json figures{
      {"makespan_s", balanced.makespan_s()},
      {"baseline_makespan_s", baseline.makespan_s()},
      {"gain", gain_of(baseline.makespan_s(), balanced.makespan_s())},
      {"ideal_makespan_s", std::min(baseline.totals.ideal_makespan_s, balanced.totals.ideal_makespan_s)}};
  figures.update(run_to_json(balanced.totals.summary));
  figures["folded"] = baseline.totals.facts.folded || balanced.totals.facts.folded;

  std::string error = baseline.error.empty() ? balanced.error : baseline.error;
  for (std::size_t end = error.find('\n'); end != std::string::npos; end = error.find('\n'))
    error.replace(end, error.find_first_not_of(" \n", end) - end, "; ");
  for (const auto& figure : figures.items()) settings[figure.key()] = error.empty() ? figure.value() : Json();
  settings["error"] = error.empty() ? Json() : Json(error);
  return settings;
}

Json policy_columns(Policy policy, double cell_size) {
  if (cell_size > 0) policy.grid_size = policy.grid_size.value_or(cell_size);
  return policy_to_json(policy);
}

}  // namespace ballast
