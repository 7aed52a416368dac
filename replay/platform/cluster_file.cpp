#include "replay/platform/cluster_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "balance/policy.hpp"
#include "support/quantities.hpp"
#include "traces/header.hpp"

namespace ballast {
namespace {

constexpr std::size_t default_nodes = 256;
constexpr std::size_t most_clusters = 100;

/// Of one link. A message between two nodes crosses two.
struct Network {
  double bytes_per_s;
  double latency_s;
};

/// As in the ready platforms ethernet and modern.
constexpr std::array<Choice<Network>, 2> named_networks{
    {{"ethernet", {125e6, 24e-6}}, {"infiniband", {25e9, 0.3e-6}}}};

/// One cluster's lines.
class Lines {
 public:
  explicit Lines(const YamlValue& cluster) : source_(cluster.setting.source) {
    const std::vector<std::string> keys{"node",           "name",    "speed",      "cores",
                                        "network",        "latency", "nodes",      "price",
                                        "price_per_hour", "watts",   "idle_watts", "platform"};
    for (const YamlValue& entry : entries_of(cluster)) {
      const Setting& given = entry.setting;
      if (std::ranges::find(keys, given.key) == keys.end())
        throw InputError(given.source, fmt::format("a cluster has no key named {}", quote(given.key)),
                         suggest(given.key, keys));
      settings_.push_back(entry.single());
    }
  }

  [[nodiscard]] const Setting* find(std::string_view key) const {
    const auto found = std::ranges::find(settings_, key, &Setting::key);
    return found == settings_.end() ? nullptr : &*found;
  }

  [[nodiscard]] const Setting& need(std::string_view key, std::string_view example) const {
    if (const Setting* given = find(key)) return *given;
    throw InputError(source_, fmt::format("this cluster has no '{}'", key),
                     fmt::format("add a line such as '{}: {}'", key, example));
  }

  void refuse_both(std::string_view key, std::string_view other) const {
    if (find(key) && find(other))
      throw InputError(find(other)->source, fmt::format("'{}' does not go with '{}'", other, key),
                       "remove one of the two");
  }

 private:
  Source source_;
  std::vector<Setting> settings_;
};

std::size_t count_in(const Setting& given, double most) {
  return static_cast<std::size_t>(read_number(given.key, given.value, {1, most, true}, given.source));
}

Network network_in(const Lines& lines, std::vector<std::string>& notes) {
  const Setting& given = lines.need("network", "25 Gbit/s");
  const bool is_named = !given.value.empty() && std::isalpha(static_cast<unsigned char>(given.value[0])) != 0;
  Network network = named_networks[0].value;
  if (is_named) {
    network = choose(named_networks, "network", given.value, given.source).value;
  } else {
    network.bytes_per_s = read_quantity(given, bandwidth_units, {1e3, 1e18});
  }
  if (const Setting* latency = lines.find("latency")) {
    network.latency_s = read_quantity(*latency, time_units, {0, 0.5}) / 2;
  } else {
    notes.push_back(fmt::format(
        "The network of {:g} Gbit/s is taken to have a latency of {:g} us between nodes; 'latency' sets it.",
        network.bytes_per_s * 8e-9, 2e6 * network.latency_s));
  }
  return network;
}

PlatformFile platform_of(const Lines& lines, const Candidate& candidate) {
  if (const Setting* file = lines.find("platform")) {
    for (const char* key : {"speed", "cores", "network", "latency"}) lines.refuse_both("platform", key);
    return read_platform(path_in(*file));
  }
  PlatformFile platform{
      .name = candidate.name, .clusters = {"cluster"}, .origin = PlatformFile::Origin::quoted};
  double speed_flops_per_s = default_reference_speed_flops_per_s;
  const Setting* node = lines.find("node");
  const Setting* speed = lines.find("speed");
  if (!speed && node && has_unit(node->value, speed_units)) speed = node;
  if (speed) {
    speed_flops_per_s = read_quantity(*speed, speed_units, {1e6, 1e18});
  } else {
    platform.notes.push_back(
        fmt::format("A core is taken to do {:g} Gflop/s; 'speed' sets it.", speed_flops_per_s / 1e9));
  }
  const std::size_t cores = count_in(lines.need("cores", "32"), most_ranks);
  const Network network = network_in(lines, platform.notes);
  platform.xml = fmt::format(
      R"(<?xml version='1.0'?><!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd"><platform version="4.1">)"
      R"(<cluster id="cluster" prefix="node-" suffix="" radical="0-{}" speed="{}f" core="{}" bw="{}Bps" lat="{}s" )"
      R"(loopback_bw="10GBps" loopback_lat="0.2us"/></platform>)",
      candidate.most_nodes.value_or(default_nodes) - 1, speed_flops_per_s, cores, network.bytes_per_s,
      network.latency_s);
  platform.network = read_network_settings({}, platform.notes);
  return platform;
}

Candidate candidate_in(const YamlValue& cluster, const std::string& fallback_name) {
  const Lines lines(cluster);
  Candidate candidate{.name = fallback_name};
  for (const char* key : {"platform", "node", "name"}) {
    const Setting* given = lines.find(key);
    if (given && !has_unit(given->value, speed_units)) candidate.name = given->value;
  }
  lines.refuse_both("price", "price_per_hour");
  candidate.hourly = lines.find("price_per_hour") != nullptr;
  if (const Setting* price = lines.find(candidate.hourly ? "price_per_hour" : "price"))
    candidate.price = price_in(*price);
  if (lines.find("watts") || lines.find("idle_watts"))
    candidate.wattage = wattage_of(lines.need("watts", "400"), lines.find("idle_watts"));
  if (const Setting* nodes = lines.find("nodes")) candidate.most_nodes = count_in(*nodes, most_hosts);
  candidate.platform = platform_of(lines, candidate);
  return candidate;
}

}  // namespace

bool names_cluster_file(const std::filesystem::path& path) {
  const std::string extension = canonical_name(path.extension().string());
  return extension == ".yaml" || extension == ".yml";
}

std::vector<Candidate> read_cluster_file(const std::filesystem::path& path) {
  const YamlValue document = read_yaml(path);
  const bool has_heading = document.items.size() == 1 && document.items[0].setting.key == "clusters";
  const YamlValue& clusters = has_heading ? document.items[0] : document;
  if (clusters.kind != YamlValue::Kind::list) return {candidate_in(clusters, path.stem())};
  if (clusters.items.empty() || clusters.items.size() > most_clusters) {
    throw InputError(clusters.setting.source,
                     fmt::format("the list has {}", count_of(clusters.items.size(), "cluster")),
                     fmt::format("give 1 to {}", most_clusters));
  }
  std::vector<Candidate> candidates;
  for (const YamlValue& cluster : clusters.items)
    candidates.push_back(candidate_in(cluster, fmt::format("cluster {}", candidates.size() + 1)));
  return candidates;
}

std::string wattage_of(const Setting& watts, const Setting* idle_watts) {
  const double busy_w = read_quantity(watts, power_units, {1e-3, 1e7});
  const double idle_w = idle_watts ? read_quantity(*idle_watts, power_units, {0, busy_w}) : busy_w;
  return fmt::format("{0}:{0}:{1}", idle_w, busy_w);
}

double price_in(const Setting& price) {
  return read_number(price.key, price.value, {1e-9, 1e15}, price.source);
}

}  // namespace ballast
