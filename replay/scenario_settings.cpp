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

}  // namespace

std::vector<std::string> scenario_keys() {
  std::vector<std::string> keys{"platform",      "ranks",       "ranks_per_host",
                                "oversubscribe", "partitioner", "network"};
  for (const PolicyKey& key : policy_keys()) keys.push_back(key.name);
  return keys;
}

ScenarioRequest::ScenarioRequest(std::span<const Setting> settings) {
  std::vector<Setting> policy;
  for (const Setting& given : settings) {
    if (given.key == "platform") {
      platform = given;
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
  scenario.policy = policy_from(policy);
}

PlatformFile platform_in(const Setting& setting) {
  const std::string name = path_in(setting);
  if (!names_cluster_file(name)) return read_platform(name);
  std::vector<Candidate> clusters = read_cluster_file(name);
  if (clusters.size() > 1) {
    throw InputError({name}, fmt::format("the file has {} clusters, but a run needs one", clusters.size()),
                     "put that one in a file of its own, or compare them with 'ballast plan'");
  }
  return std::move(clusters[0].platform);
}

}  // namespace ballast
