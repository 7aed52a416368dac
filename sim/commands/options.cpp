#include "sim/commands/options.hpp"

#include <algorithm>
#include <array>

#include "replay/scenario_settings.hpp"
#include "support/child_process.hpp"
#include "traces/import/calls/step_cuts.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {

namespace {

constexpr const char* engine_heading = "How your code runs";

Scenario on_platform(const ScenarioRequest& request) {
  Scenario scenario = request.scenario;
  scenario.platform = platform_in(request.platform);
  scenario.allocation = allocate(scenario.platform, request.ranks);
  return scenario;
}

}  // namespace

Option engine_option(const std::string& help) {
  Option option("engine NAME|FILE", help);
  option.group = engine_heading;
  return option;
}

Option engine_option() {
  return engine_option(
      fmt::format("How the code runs: a YAML file, or one of: {} (default: the one that the trace names)",
                  join(ready_engine_names())));
}

std::vector<Option> platform_options() {
  return grouped("The machine",
                 {{"platform NAME|FILE",
                   "A SimGrid platform file, a cluster in YAML, or one of: " + join(ready_platform_names())},
                  {"ranks N", "MPI ranks", Option::Kind::required},
                  {"ranks_per_host N", "Ranks on each host (default: one for each core)"},
                  {"oversubscribe", "Let ranks share cores", Option::Kind::flag}});
}

std::vector<Option> replay_options() {
  return grouped(
      "How it is replayed",
      {{"partitioner MODE",
        fmt::format("parallel runs the balancer on every rank, as a live run does; serial is quicker, and "
                    "can be far off. The default is parallel up to {} ranks, and for Zoltan up to {}",
                    most_parallel_ranks, most_parallel_zoltan_ranks)},
       {"network MODE",
        "merged (default); exact: a SimGrid flow for each message, which is slow; or folded: quicker and "
        "rougher on all-to-all traffic"}});
}

Option step_call_option() {
  return {"step_call CALL",
          "The MPI call that ends a step, as in MPI_Allreduce, or MPI_Waitall:3 for every third (default: "
          "as MPI_Pcontrol marks them, or as the calls repeat)"};
}

std::string step_call_from(const Arguments& arguments) {
  if (!arguments.has("step_call")) return "";
  check_step_call(arguments.text("step_call"));
  return arguments.text("step_call");
}

Option cores_option() { return {"cores N", "Replays at once (default: one for each core)"}; }

std::size_t cores_from(const Arguments& arguments) { return arguments.count("cores", 1, 4096).value_or(0); }

std::vector<Setting> scenario_settings_from(const Arguments& arguments) {
  if (!arguments.has("platform")) {
    throw InputError({}, "--platform is required",
                     "name a SimGrid platform file, or one of: " + join(ready_platform_names()));
  }
  std::vector<Setting> settings;
  for (const std::string& key : scenario_keys()) {
    if (arguments.has(key)) settings.push_back({key, arguments.text(key)});
  }
  return settings;
}

Scenario scenario_from(const Arguments& arguments) {
  const std::vector<Setting> settings = scenario_settings_from(arguments);
  const TraceReader reader(arguments.text("trace"));
  Scenario scenario = on_platform(ScenarioRequest(settings, &reader.header()));
  scenario.trace = arguments.text("trace");
  return scenario;
}

Scenario live_scenario_from(const Arguments& arguments) {
  return on_platform(ScenarioRequest(scenario_settings_from(arguments)));
}

Scenario native_scenario_from(const Arguments& arguments) {
  const std::size_t ranks = arguments.count("ranks", 1, most_ranks).value_or(1);
  const UsedHost host{"localhost", usual_speed_flops_per_s, usable_cores(), ranks};
  Scenario scenario{{.platform = {.name = "this machine"}, .allocation = {{host}}}};
  scenario.engine = engine_in({"engine", std::string(own_engine)});
  scenario.policy = policy_from(policy_settings_from(arguments));
  if (host.ranks > host.cores) {
    scenario.allocation.notes.push_back(
        fmt::format("{} ranks share {}, so the times say little.", host.ranks, count_of(host.cores, "core")));
  }
  return scenario;
}

std::vector<Option> policy_options() {
  constexpr std::array keys_of_engine{"initial_placement", "rank_grid", "ownership", "messages",
                                      "data_aware"};
  std::vector<Option> options;
  for (const PolicyKey& key : policy_keys()) {
    options
        .emplace_back(key.name + ' ' + key.value_name, key.help,
                      key.value_name.empty() ? Option::Kind::flag : Option::Kind::value)
        .group = std::ranges::count(keys_of_engine, key.name) > 0 ? engine_heading : balancing_heading;
  }
  return options;
}

std::vector<Setting> policy_settings_from(const Arguments& arguments) {
  std::vector<Setting> settings;
  for (const PolicyKey& key : policy_keys()) {
    if (arguments.has(key.name)) settings.push_back({key.name, arguments.text(key.name)});
  }
  const Policy policy = policy_from(settings);
  for (const auto& [key, is_beyond] :
       {std::pair{"engine",
                  arguments.has("engine") && canonical_name(arguments.text("engine")) != own_engine},
        {"messages", policy.messages == Delivery::to_readers},
        {"initial_placement", policy.initial_placement == InitialPlacement::recorded}}) {
    if (is_beyond)
      throw InputError({},
                       fmt::format("this runs Ballast's own engine, so {} cannot be {}", flag_of(key),
                                   quote(arguments.text(key))),
                       "record the model, and give that flag to 'ballast predict'");
  }
  return settings;
}

std::size_t repeats_from(const Arguments& arguments) {
  return arguments.count("repeats", 1, 1000).value_or(1);
}

std::vector<Option> grouped(const std::string& heading, std::vector<Option> options) {
  for (Option& option : options) {
    if (option.group.empty()) option.group = heading;
  }
  return options;
}

std::vector<Option> joined(std::initializer_list<std::vector<Option>> groups) {
  std::vector<Option> all;
  for (const std::vector<Option>& group : groups) all.insert(all.end(), group.begin(), group.end());
  return all;
}

}  // namespace ballast
