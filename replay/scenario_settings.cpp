#include "replay/scenario_settings.hpp"

#include "replay/platform/cluster_file.hpp"
#include "support/numbers.hpp"

namespace ballast {
namespace {

constexpr std::array<Choice<Partitioning>, 3> partitionings{{{"auto", Partitioning::automatic},
                                                             {"serial", Partitioning::serial},
                                                             {"parallel", Partitioning::parallel}}};
std::size_t rank_count(const Setting& given) {
  return static_cast<std::size_t>(read_number(given.key, given.value, {1, most_ranks, true}, given.source));
}

/// What the user's own run does, as far as its engine and its trace tell.
std::vector<Setting> defaults_of(const EngineDescription& engine, const Header* header,
                                 std::span<const Setting> given) {
  std::vector<Setting> defaults{{"messages", delivery_name(engine.boards.delivery)}};
  if (engine.agents == AgentRule::stay) defaults.push_back({"ownership", "agent"});
  if (header == nullptr || std::ranges::count(given, "rank_grid", &Setting::key) > 0) return defaults;
  if (header->recorded) defaults.push_back({"initial_placement", "recorded"});
  // Cuts by the agents' own places need some.
  if (engine.first_cuts == Cuts::widened_xy && header->mail && !header->mail->has_positions)
    defaults.push_back({"initial_placement", "round-robin"});
  return defaults;
}

}  // namespace

std::vector<std::string> scenario_keys() {
  std::vector<std::string> keys{"platform",      "ranks",       "ranks_per_host",
                                "oversubscribe", "partitioner", "network"};
  for (const PolicyKey& key : policy_keys()) keys.push_back(key.name);
  keys.emplace_back("engine");
  return keys;
}

ScenarioRequest::ScenarioRequest(std::span<const Setting> settings, const Header* header) {
  Setting engine{"engine",
                 header != nullptr && !header->engine.empty() ? header->engine : std::string(own_engine)};
  std::vector<Setting> policy;
  for (const Setting& given : settings) {
    if (given.key == "platform") {
      platform = given;
    } else if (given.key == "engine") {
      engine = given;
    } else if (given.key == "ranks") {
      ranks.ranks = rank_count(given);
    } else if (given.key == "ranks_per_host") {
      ranks.ranks_per_host = rank_count(given);
    } else if (given.key == "oversubscribe") {
      ranks.oversubscribe = choose(truths, "truth value", given.value, given.source).value;
    } else if (given.key == "partitioner") {
      scenario.partitioning = choose(partitionings, "way to partition", given.value, given.source).value;
    } else if (given.key == "network") {
      scenario.network_detail = choose(network_details, "network detail", given.value, given.source).value;
    } else {
      policy.push_back(given);
    }
  }
  scenario.engine = engine_in(engine);
  const std::vector<Setting> defaults = defaults_of(scenario.engine, header, policy);
  policy.insert(policy.begin(), defaults.begin(), defaults.end());
  scenario.policy = policy_from(policy);
  if (header == nullptr || scenario.policy.initial_placement != InitialPlacement::recorded) return;
  if (!header->recorded)
    throw InputError({}, "the trace does not say which rank held what, so it has no recorded start",
                     "import it with its column of ranks or a file for each rank, or choose geometric, "
                     "round-robin or phg");
  if (header->recorded->mixed) scenario.policy.ownership = Ownership::agent;
}

PlatformFile platform_in(const Setting& setting) {
  const std::string name = path_in(setting);
  if (!names_cluster_file(name)) return read_platform(name);
  Currency currency;
  std::vector<Candidate> clusters = read_cluster_file(name, currency);
  if (clusters.size() > 1) {
    throw InputError({name}, fmt::format("the file has {} clusters, but a run needs one", clusters.size()),
                     "put that one in a file of its own, or compare them with 'ballast plan'");
  }
  return std::move(clusters[0].platform);
}

}  // namespace ballast
