#include "replay/platform/cluster_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "balance/policy.hpp"
#include "replay/platform/fabric/fabric_xml.hpp"
#include "replay/platform/fabric/named_fabrics.hpp"
#include "support/quantities.hpp"
#include "traces/speed_scale.hpp"

namespace ballast {
namespace {

constexpr std::size_t default_nodes = 256;
constexpr std::size_t most_clusters = 100;

/// One cluster's lines.
class Lines {
 public:
  explicit Lines(const YamlValue& cluster) : source_(cluster.setting.source) {
    const std::vector<std::string> keys{"node",
                                        "name",
                                        "speed",
                                        "clock",
                                        "cores",
                                        "sockets",
                                        "cores_per_socket",
                                        "memory",
                                        "network",
                                        "latency",
                                        "nodes",
                                        "price",
                                        "price_per_hour",
                                        "switch_price",
                                        "switch_ports",
                                        "energy_price",
                                        "years",
                                        "watts",
                                        "idle_watts",
                                        "platform"};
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

/// "16 x 16 GB" is 16 and "16 GB". With no count, the first is 0.
std::pair<std::size_t, Setting> split_product(Setting given) {
  for (const std::string_view times : {"x", "X", "*", "\xC3\x97"}) {
    const std::size_t at = given.value.find(times);
    if (at == std::string::npos) continue;
    const std::size_t count = count_in({given.key, given.value.substr(0, at), given.source}, 4096);
    given.value = trim(given.value.substr(at + times.size()));
    return {count, given};
  }
  return {0, given};
}

std::size_t cores_of_node(const Lines& lines, std::vector<std::string>& notes) {
  lines.refuse_both("cores", "cores_per_socket");
  const Setting* of_socket = lines.find("cores_per_socket");
  const Setting& given = of_socket ? *of_socket : lines.need("cores", "32");
  const std::size_t cores = cores_in(given);
  if (!of_socket && !lines.find("sockets")) return cores;
  const std::size_t sockets = count_in(lines.need("sockets", "2"), 64);
  if (const std::size_t count = split_product(given).first; count > 0) {
    if (count == sockets) return cores;
    throw InputError(
        given.source,
        fmt::format("{} is {}, but there are {}", given.key, quote(given.value), count_of(sockets, "socket")),
        "correct one of the two");
  }
  if (!of_socket && sockets > 1)
    notes.push_back(
        fmt::format("A node has {} cores: 'cores' is taken to be those of each socket. If it is the node's, "
                    "leave out 'sockets'.",
                    sockets * cores));
  return count_in({given.key, std::to_string(sockets * cores), given.source}, most_ranks);
}

double memory_bytes_in(const Setting& given) {
  const auto [modules, each] = split_product(given);
  return static_cast<double>(std::max<std::size_t>(modules, 1)) *
         read_quantity(each, memory_units, {0x1p20, 0x1p60});
}

PlatformFile platform_of(const Lines& lines, const Candidate& candidate) {
  if (const Setting* file = lines.find("platform")) {
    for (const char* key : {"speed", "clock", "cores", "sockets", "cores_per_socket", "network", "latency"})
      lines.refuse_both("platform", key);
    return read_platform(path_in(*file));
  }
  lines.refuse_both("speed", "clock");
  const Setting* node = lines.find("node");
  const Setting* speed = lines.find("speed");
  if (!speed && node && has_unit(node->value, speed_units)) speed = node;
  std::vector<std::string> notes;
  const double speed_flops_per_s = core_speed_flops_per_s(speed, lines.find("clock"), notes);
  const std::size_t cores = cores_of_node(lines, notes);
  NamedFabric network = named_fabric(lines.need("network", "HDR InfiniBand"));
  const Setting* latency = lines.find("latency");
  if (latency) network.fabric.set_latency(read_quantity(*latency, time_units, {0, 0.5}));
  notes.push_back(fmt::format("The network is taken to be {}, with a latency of {:.3g} us{}.",
                              network.reading, 1e6 * latency_s(network.fabric.one_way_s),
                              latency ? "" : "; 'latency' sets another"));

  PlatformFile platform = platform_from_xml(
      candidate.name,
      fabric_xml(network.fabric,
                 equal_nodes(candidate.most_nodes.value_or(default_nodes), cores, speed_flops_per_s),
                 "From a quote", {}));
  platform.notes = std::move(notes);
  platform.origin = PlatformFile::Origin::quoted;
  return platform;
}

Pricing pricing_of(const Lines& lines, Currency& currency) {
  for (const char* key : {"price", "switch_price", "energy_price", "years"})
    lines.refuse_both(key, "price_per_hour");
  Pricing pricing{.hourly = lines.find("price_per_hour") != nullptr};
  if (const Setting* price = lines.find("price")) pricing.node = currency.amount_in(*price);
  if (const Setting* price = lines.find("price_per_hour"))
    pricing.node = currency.amount_in(*price, MoneyKind::rate);
  if (const Setting* price = lines.find("switch_price")) pricing.each_switch = currency.amount_in(*price);
  if (const Setting* ports = lines.find("switch_ports"))
    pricing.switch_ports =
        static_cast<std::size_t>(read_number(ports->key, ports->value, {4, most_hosts, true}, ports->source));
  if (const Setting* price = lines.find("energy_price"))
    pricing.kilowatt_hour = currency.amount_in(*price, MoneyKind::rate);
  if (const Setting* years = lines.find("years")) pricing.years = years_in(*years);
  return pricing;
}

Candidate candidate_in(const YamlValue& cluster, const std::string& fallback_name, Currency& currency) {
  const Lines lines(cluster);
  Candidate candidate{.name = fallback_name};
  candidate.pricing = pricing_of(lines, currency);
  for (const char* key : {"platform", "node", "name"}) {
    const Setting* given = lines.find(key);
    if (given && !has_unit(given->value, speed_units)) candidate.name = given->value;
  }
  if (lines.find("watts") || lines.find("idle_watts"))
    candidate.wattage = wattage_of(lines.need("watts", "400"), lines.find("idle_watts"));
  if (const Setting* nodes = lines.find("nodes")) candidate.most_nodes = count_in(*nodes, most_hosts);
  candidate.platform = platform_of(lines, candidate);
  if (const Setting* memory = lines.find("memory"))
    candidate.platform.node_memory_bytes = memory_bytes_in(*memory);
  return candidate;
}

}  // namespace

bool names_cluster_file(const std::filesystem::path& path) {
  const std::string extension = canonical_name(path.extension().string());
  return extension == ".yaml" || extension == ".yml";
}

std::vector<Candidate> read_cluster_file(const std::filesystem::path& path, Currency& currency) {
  const YamlValue document = read_yaml(path);
  const bool has_heading = document.items.size() == 1 && document.items[0].setting.key == "clusters";
  const YamlValue& clusters = has_heading ? document.items[0] : document;
  if (clusters.kind != YamlValue::Kind::list) return {candidate_in(clusters, path.stem(), currency)};
  if (clusters.items.empty() || clusters.items.size() > most_clusters) {
    throw InputError(clusters.setting.source,
                     fmt::format("the list has {}", count_of(clusters.items.size(), "cluster")),
                     fmt::format("give 1 to {}", most_clusters));
  }
  std::vector<Candidate> candidates;
  for (const YamlValue& cluster : clusters.items)
    candidates.push_back(candidate_in(cluster, fmt::format("cluster {}", candidates.size() + 1), currency));
  return candidates;
}

std::string wattage_of(const Setting& watts, const Setting* idle_watts) {
  const double busy_w = read_quantity(watts, power_units, {1e-3, 1e7});
  const double idle_w = idle_watts ? read_quantity(*idle_watts, power_units, {0, busy_w}) : busy_w;
  return fmt::format("{0}:{0}:{1}", idle_w, busy_w);
}

double years_in(const Setting& years) {
  constexpr auto units = std::to_array<Unit>({{"years", 1}, {"year", 1}, {"months", 1.0 / 12}});
  return read_quantity(years, units, {0.01, 100});
}

std::size_t cores_in(const Setting& cores) {
  const auto [sockets, each] = split_product(cores);
  return count_in({cores.key, std::to_string(std::max<std::size_t>(sockets, 1) * count_in(each, most_ranks)),
                   cores.source},
                  most_ranks);
}

double core_speed_flops_per_s(const Setting* speed, const Setting* clock, std::vector<std::string>& notes) {
  if (speed && has_unit(speed->value, clock_units)) clock = std::exchange(speed, nullptr);
  if (speed) return read_quantity(*speed, speed_units, {1e6, 1e18});
  if (!clock) {
    notes.push_back(
        fmt::format("A core is taken to do {:g} Gflop/s, as is usual today; 'clock' or 'speed' sets it.",
                    usual_speed_flops_per_s / 1e9));
    return usual_speed_flops_per_s;
  }
  const double speed_flops_per_s = flops_per_cycle * read_quantity(*clock, clock_units, {1e8, 1e10});
  notes.push_back(
      fmt::format("A core is taken to do {:.3g} Gflop/s, which is {} flops a cycle and may be 1.5 times off; "
                  "'ballast calibrate' on a sample node measures it.",
                  speed_flops_per_s / 1e9, flops_per_cycle));
  return speed_flops_per_s;
}

}  // namespace ballast
