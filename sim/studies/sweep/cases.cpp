#include "sim/studies/sweep/cases.hpp"

#include "balance/central/plugin.hpp"
#include "balance/geometric.hpp"
#include "replay/placement/start.hpp"
#include "replay/predict.hpp"
#include "sim/studies/case_row.hpp"
#include "support/checksum.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {
namespace {

template <class Map, class Load>
const auto& load_once(Map& known, const std::string& name, Load load) {
  const auto [entry, is_new] = known.try_emplace(name);
  try {
    if (is_new) entry->second.value = load();
  } catch (const InputError& error) {
    entry->second.error = error.what();
  }
  return entry->second;
}

template <class Loaded>
const auto& value_of(const Loaded& loaded) {
  if (!loaded.error.empty()) throw InputError(loaded.error);
  return loaded.value;
}

/// A case that does not suit its trace still has a row, with the settings as they were given.
ScenarioRequest request_for_row(std::span<const Setting> settings, const Header& header) {
  try {
    return ScenarioRequest(settings, &header);
  } catch (const InputError&) {
    return ScenarioRequest(settings);
  }
}

}  // namespace

Cases::Cases(const Study& study) : study_(study), program_checksum_(checksum_of_file("/proc/self/exe")) {}

const Cases::Loaded<Header>& Cases::trace(const Setting& setting) {
  return load_once(traces_, setting.value, [&] {
    const TraceReader reader(path_in(setting));
    checksums_[setting.value] = checksum_of_file(path_in(setting));
    return reader.header();
  });
}

const Cases::Loaded<PlatformFile>& Cases::platform(const Setting& setting) {
  return load_once(platforms_, setting.value, [&] {
    PlatformFile file = platform_in(setting);
    checksums_[setting.value] = file.checksum();
    for (const std::string& note : file.notes) notes_.insert(setting.value + ": " + note);
    return file;
  });
}

Case Cases::at(std::size_t index) {
  const std::vector<Setting> settings = study_.settings_of(index);
  const Setting& trace_name = settings[0];
  const Setting& platform_name = settings[1];
  const Loaded<Header>& recorded = trace(trace_name);
  ScenarioRequest request = request_for_row(std::span{settings}.subspan(1), recorded.value);
  const Policy& policy = request.scenario.policy;
  const EngineDescription& engine = request.scenario.engine;
  platform(platform_name);

  Json columns{
      {"trace", trace_name.value},
      {"platform", platform_name.value},
      {"ranks", request.ranks.ranks},
      {"ranks_per_host", request.ranks.ranks_per_host ? Json(*request.ranks.ranks_per_host) : Json()}};
  columns.update(policy_columns(policy, recorded.error.empty() ? recorded.value.grid.cell_size : 0));
  request.scenario.allocation.hosts = {{.ranks = request.ranks.ranks}};
  const bool parallel = request.scenario.partitions_in_parallel();
  columns.update(Json{{"oversubscribe", request.ranks.oversubscribe},
                      {"partitioner", parallel ? "parallel" : "serial"},
                      {"network", name_of(network_details, request.scenario.network_detail)},
                      {"engine", engine.name},
                      {"start", describe_start(recorded.value, engine, policy, request.ranks.ranks)}});
  checksums_["engine " + engine.name] = engine.checksum;

  if (recorded.error.empty()) {
    for (const char* column : {"engine", "start"}) setups_[column].insert(columns[column].get<std::string>());
    for (const std::string& note : trace_notes(recorded.value, engine, policy))
      notes_.insert(trace_name.value + ": " + note);
  }
  if (policy.can_rebalance() && !parallel)
    notes_.insert("Where the column partitioner says serial: " + serial_note(policy));
  if (names_plugin(policy.balancer) && !checksums_.contains(policy.balancer))
    checksums_[policy.balancer] = checksum_of_file(policy.balancer);

  std::string all = program_checksum_ + engine.checksum + json_text(columns);
  for (const std::string& file : {trace_name.value, platform_name.value, policy.balancer}) {
    if (const auto known = checksums_.find(file); known != checksums_.end()) all += known->second;
  }
  return {columns, checksum_of_bytes(all)};
}

const Header& Cases::header(std::size_t index) { return value_of(trace(study_.settings_of(index)[0])); }

Scenario Cases::scenario(std::size_t index) {
  const std::vector<Setting> settings = study_.settings_of(index);
  const Header& header = this->header(index);
  const ScenarioRequest request(std::span{settings}.subspan(1), &header);
  const RankRequest& ranks = request.ranks;
  check_rank_grid(request.scenario.policy.rank_grid, ranks.ranks, header.grid.domain.dimensions);

  Scenario scenario = request.scenario;
  scenario.trace = path_in(settings[0]);
  scenario.platform = value_of(platform(settings[1]));
  const std::string place = fmt::format("{} {} {} {}", ranks.ranks, ranks.ranks_per_host.value_or(0),
                                        ranks.oversubscribe, settings[1].value);
  scenario.allocation =
      value_of(load_once(allocations_, place, [&] { return allocate(scenario.platform, ranks); }));
  for (const std::string& note : scenario.allocation.notes) notes_.insert(settings[1].value + ": " + note);
  return scenario;
}

}  // namespace ballast
