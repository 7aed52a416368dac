#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "sim/output/export/exports.hpp"

namespace ballast {

namespace {

/// In the order of the activities, as red, green and blue.
constexpr std::array colours{"0 0.45 0.7", "0.9 0.62 0", "0.8 0.8 0.8", "0.84 0.37 0", "0.8 0.47 0.65"};

std::string definitions() {
  const std::vector<std::pair<const char*, std::vector<const char*>>> events{
      {"DefineContainerType", {"Alias string", "Type string", "Name string"}},
      {"DefineStateType", {"Alias string", "Type string", "Name string"}},
      {"DefineEntityValue", {"Alias string", "Type string", "Name string", "Color color"}},
      {"CreateContainer", {"Time date", "Alias string", "Type string", "Container string", "Name string"}},
      {"DestroyContainer", {"Time date", "Type string", "Name string"}},
      {"SetState", {"Time date", "Type string", "Container string", "Value string"}}};
  std::string text;
  for (std::size_t i = 0; i < events.size(); ++i)
    text += fmt::format("%EventDef Paje{} {}\n% {}\n%EndEventDef\n", events[i].first, i,
                        fmt::join(events[i].second, "\n% "));
  text += "0 H 0 host\n0 R H rank\n1 A R activity\n";
  for (std::size_t i = 0; i < activity_names.size(); ++i)
    text += fmt::format("2 a{} A {} \"{}\"\n", i, activity_names[i], colours[i]);
  return text;
}

std::string containers(const Allocation& allocation) {
  std::string text;
  for (std::size_t host = 0; host < allocation.hosts.size(); ++host) {
    std::string name = allocation.hosts[host].name;
    std::ranges::replace_if(
        name, [](char letter) { return letter == '"' || letter == '\n'; }, '\'');  // Paje has no escapes.
    text += fmt::format("3 0 h{} H 0 \"{}\"\n", host, name);
  }
  const std::vector<std::uint32_t> host_of_rank = allocation.host_of_rank();
  for (Rank rank = 0; rank < host_of_rank.size(); ++rank)
    text += fmt::format("3 0 r{0} R h{1} rank-{0}\n", rank, host_of_rank[rank]);
  return text;
}

}  // namespace

Run export_paje(const Scenario& scenario, const std::filesystem::path& output) {
  OutputFile file(output);
  // A state is known when it ends, but the file must be in the order of their starts.
  std::multimap<double, std::pair<Rank, Activity>> waiting;
  std::vector<double> known_until_s(scenario.allocation.ranks());
  const auto write_until = [&](double time_s) {
    for (; !waiting.empty() && waiting.begin()->first <= time_s; waiting.erase(waiting.begin())) {
      const auto& [start_s, state] = *waiting.begin();
      file.write(
          fmt::format("5 {:.9f} A r{} a{}\n", start_s, state.first, static_cast<std::size_t>(state.second)));
    }
  };
  const RunWatch watch{
      .planned = [&](const PlannedStep& /*step*/) { write_until(std::ranges::min(known_until_s)); },
      .spent =
          [&](Rank rank, Activity activity, double seconds) {
            if (seconds > 0) waiting.emplace(known_until_s[rank], std::pair{rank, activity});
            known_until_s[rank] += seconds;
          },
      .ended =
          [&] {
            write_until(HUGE_VAL);
            file.flush();
          }};
  file.write(definitions() + containers(scenario.allocation));
  Run run = watch_replay(scenario, watch);
  for (Rank rank = 0; rank < known_until_s.size(); ++rank)
    file.write(fmt::format("4 {:.9f} R r{}\n", run.summary.makespan_s, rank));
  for (std::size_t host = 0; host < scenario.allocation.hosts.size(); ++host)
    file.write(fmt::format("4 {:.9f} H h{}\n", run.summary.makespan_s, host));
  file.commit();
  return run;
}

}  // namespace ballast
