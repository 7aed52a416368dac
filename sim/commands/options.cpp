#include "sim/commands/options.hpp"

#include <algorithm>

#include "replay/scenario_settings.hpp"
#include "support/child_process.hpp"
#include "traces/import/calls/step_cuts.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {

namespace {

Scenario on_platform(const ScenarioRequest& request) {
  Scenario scenario = request.scenario;
  scenario.platform = platform_in(request.platform);
  scenario.allocation = allocate(scenario.platform, request.ranks);
  return scenario;
}

}  // namespace

Option engine_option() {
  return {
      "engine",
      fmt::format("How the code runs: a YAML file, or one of: {}\n(default: the one that the trace names)",
                  join(ready_engine_names()))};
}

Option own_engine_option() {
  return {"engine", fmt::format("Only {}; 'ballast predict' knows the others", own_engine)};
}

std::vector<Option> platform_options() {
  return {
      {"platform", "A SimGrid platform file, a cluster in YAML, or one of: " + join(ready_platform_names())},
      {"ranks", "MPI ranks", Option::Kind::required},
      {"ranks_per_host", "Ranks on each host (default: one for each core)"},
      {"oversubscribe", "Let ranks share cores", Option::Kind::flag}};
}

std::vector<Option> replay_options() {
  return {{"partitioner",
           fmt::format("parallel runs the balancer on every rank, as a live run does; serial is quicker, and "
                       "can be\nfar off. The default is parallel up to {} ranks, and for Zoltan up to {}",
                       most_parallel_ranks, most_parallel_zoltan_ranks)},
          {"network",
           "merged (default); exact: a SimGrid flow for each message, which is slow; or folded:\nquicker and "
           "rougher on all-to-all traffic"}};
}

Option step_call_option() {
  return {"step_call",
          "The MPI call that ends a step, as in MPI_Allreduce, or MPI_Waitall:3 for every third\n(default: "
          "as MPI_Pcontrol marks them, or as the calls repeat)"};
}

std::string step_call_from(const Arguments& arguments) {
  if (!arguments.has("step_call")) return "";
  check_step_call(arguments.text("step_call"));
  return arguments.text("step_call");
}

Option cores_option() { return {"cores", "Replays at once (default: one for each core)"}; }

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
  std::vector<Option> options;
  for (const PolicyKey& key : policy_keys())
    options.push_back({key.name, key.help, key.is_switch ? Option::Kind::flag : Option::Kind::value});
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

std::vector<Option> joined(std::initializer_list<std::vector<Option>> groups) {
  std::vector<Option> all;
  for (const std::vector<Option>& group : groups) all.insert(all.end(), group.begin(), group.end());
  return all;
}

}  // namespace ballast
