#include "sim/output/range_output.hpp"

#include <fmt/format.h>

#include "sim/output/units.hpp"
#include "sim/studies/case_row.hpp"

namespace ballast {

Json uncertainty_to_json(const Uncertainty& uncertainty) {
  Json json = ranges_to_json(uncertainty);
  json["sources"] = Json::array();
  for (const Uncertainty::Source& source : uncertainty.sources) {
    Json& entry = json["sources"].emplace_back(Json{{"source", source.name}, {"remedy", source.remedy}});
    entry.update(ranges_to_json(source));
  }
  return json;
}

std::string show_gains(const Range& gain) {
  return show_percent(gain.low) + " to " + show_percent(gain.high);
}

std::string describe_uncertainty(const Uncertainty& uncertainty) {
  constexpr std::size_t most_named = 3;
  std::vector<std::string> names;
  for (const Uncertainty::Source& source : uncertainty.sources) {
    if (names.size() < most_named) names.push_back(source.name);
  }
  if (names.empty()) return "";
  const auto show = [](const Range& time_s) {
    return show_seconds(time_s.low) + " to " + show_seconds(time_s.high);
  };
  return fmt::format("likely makespans: baseline {}, balanced {}\nleast sure: {}\n",
                     show(uncertainty.baseline_makespan_s), show(uncertainty.makespan_s),
                     fmt::join(names, "; "));
}

std::string too_close_to_call(const Uncertainty& uncertainty) {
  const std::string remedy = uncertainty.best_remedy();
  return fmt::format("Balancing is too close to call, with no clear win or loss: its gain may be from {}{}",
                     show_gains(uncertainty.gain), remedy.empty() ? "" : "; to narrow that, " + remedy);
}

}  // namespace ballast
