#include "replay/platform/allocation.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <map>

#include "balance/policy.hpp"
#include "replay/platform/host_probe.hpp"
#include "replay/platform/simgrid_loader.hpp"
#include "support/child_process.hpp"
#include "support/json.hpp"
#include "support/text.hpp"
#include "traces/speed_scale.hpp"

namespace ballast {
namespace {

/// Floyd routing over thousands of hosts, for one, would look like a hang.
constexpr unsigned longest_probe_s = 60;
constexpr std::size_t most_names_shown = 4;

std::string encode(const HostGroup& group) {
  Json json{{"hosts", Json::array()}, {"passed_over", group.passed_over}};
  for (const UsedHost& host : group.hosts) {
    Json& entry = json["hosts"].emplace_back(
        Json{host.name, host.speed_flops_per_s, host.cores, host.ranks, host.cluster, host.wattage});
    if (const std::optional<Overheads>& own = host.own_overheads)
      entry.push_back(Json::array({own->send_s.text(), own->isend_s.text(), own->receive_s.text()}));
  }
  const std::vector<std::uint8_t> bytes = Json::to_cbor(json);  // A host's name need not be UTF-8.
  return {bytes.begin(), bytes.end()};
}

HostGroup probe_in_child(const PlatformFile& platform, const RankRequest& request) {
  ChildProcess probe([&] {
    alarm(longest_probe_s);
    return encode(probe_hosts(platform, request));
  });
  probe.wait();
  const std::optional<std::string> answer = probe.result();
  if (probe.ending_signal() == SIGALRM) {
    throw simgrid_complaint(platform,
                            fmt::format("loading it takes longer than the limit of {} s", longest_probe_s));
  }
  if (!answer) throw simgrid_complaint(platform, probe.output());
  const Json json = Json::from_cbor(*answer);
  HostGroup group{.passed_over = json.at("passed_over")};
  for (const Json& host : json.at("hosts")) {
    group.hosts.push_back({host[0], host[1], host[2], host[3], host[4], host[5]});
    const auto table = [&](std::size_t index) { return SizeTable({"", host[6][index].get<std::string>()}); };
    if (host.size() > 6) group.hosts.back().own_overheads = {table(0), table(1), table(2)};
  }
  return group;
}

/// As in "a, b (no route); c (speed 0)".
std::string describe(const std::vector<std::pair<std::string, std::string>>& passed_over) {
  std::map<std::string, std::vector<std::string>> names_by_fault;
  for (const auto& [name, fault] : passed_over) names_by_fault[fault].push_back(name);
  std::vector<std::string> parts;
  for (const auto& [fault, names] : names_by_fault) {
    const std::size_t shown = std::min(names.size(), most_names_shown);
    const std::string more = shown < names.size() ? fmt::format(" and {} more", names.size() - shown) : "";
    parts.push_back(fmt::format("{}{} ({})", join({names.data(), shown}), more, fault));
  }
  return join(parts, "; ");
}

[[noreturn]] void refuse_too_many_ranks(const PlatformFile& platform, const RankRequest& request,
                                        const HostGroup& group) {
  std::size_t cores = 0;
  for (const UsedHost& host : group.hosts) cores += host.cores;
  std::string cause =
      fmt::format("{} asked for, but the platform has {} on {} that can compute",
                  request.ranks == 1 ? "1 rank is" : fmt::format("{} ranks are", request.ranks),
                  count_of(cores, "core"), count_of(group.hosts.size(), "host"));
  if (request.ranks_per_host)
    cause += fmt::format(", with at most {} on each", count_of(*request.ranks_per_host, "rank"));
  if (!group.passed_over.empty()) cause += "; left out: " + describe(group.passed_over);
  throw InputError({platform.name}, cause,
                   group.hosts.empty()
                       ? "give it hosts that have a speed, are on and have routes"
                       : "ask for fewer ranks, or add --oversubscribe to let ranks share cores");
}

/// Sets each host's `ranks` to what it gets, and drops those that get none.
void fill(std::vector<UsedHost>& hosts, const RankRequest& request) {
  std::size_t left = request.ranks;
  for (UsedHost& host : hosts) {
    host.ranks = std::min(left, request.ranks_per_host.value_or(host.ranks));
    left -= host.ranks;
  }
  const auto crowding = [](const UsedHost& host) {
    return static_cast<double>(host.ranks + 1) / static_cast<double>(host.cores);
  };
  for (; left > 0; --left) ++std::ranges::min_element(hosts, {}, crowding)->ranks;
  std::erase_if(hosts, [](const UsedHost& host) { return host.ranks == 0; });
}

}  // namespace

std::size_t Allocation::ranks() const {
  std::size_t sum = 0;
  for (const UsedHost& host : hosts) sum += host.ranks;
  return sum;
}

std::vector<std::uint32_t> Allocation::host_of_rank() const {
  std::vector<std::uint32_t> indices;
  for (std::uint32_t host = 0; host < hosts.size(); ++host)
    indices.insert(indices.end(), hosts[host].ranks, host);
  return indices;
}

std::vector<double> Allocation::speed_of_rank() const {
  std::vector<double> speeds;
  for (const UsedHost& host : hosts) {
    const double core_share =
        std::min(1.0, static_cast<double>(host.cores) / static_cast<double>(host.ranks));
    speeds.insert(speeds.end(), host.ranks, core_share * host.speed_flops_per_s);
  }
  return speeds;
}

bool Allocation::oversubscribed() const {
  return std::ranges::any_of(hosts, [](const UsedHost& host) { return host.ranks > host.cores; });
}

Allocation allocate(const PlatformFile& platform, const RankRequest& request) {
  const HostGroup group = probe_in_child(platform, request);
  if (group.hosts.empty()) refuse_too_many_ranks(platform, request, group);
  Allocation allocation{group.hosts};
  fill(allocation.hosts, request);
  if (!request.oversubscribe) {
    for (const UsedHost& host : allocation.hosts) {
      const std::size_t asked = request.ranks_per_host.value_or(host.cores);
      if (host.ranks > asked) refuse_too_many_ranks(platform, request, group);
      if (host.ranks <= host.cores) continue;
      throw InputError({platform.name},
                       fmt::format("{} ranks on each host are asked for, but {} has {}", asked,
                                   quote(host.name), count_of(host.cores, "core")),
                       "lower --ranks-per-host, or add --oversubscribe to let ranks share cores");
    }
  }

  if (!group.passed_over.empty())
    allocation.notes.push_back(fmt::format("These hosts got no rank: {}.", describe(group.passed_over)));
  if (allocation.oversubscribed())
    allocation.notes.emplace_back("Ranks share cores, with no cost for switching between them.");
  const auto [slowest, fastest] = std::ranges::minmax(allocation.hosts, {}, &UsedHost::speed_flops_per_s);
  if (fastest.speed_flops_per_s > 100 * slowest.speed_flops_per_s) {
    allocation.notes.push_back(
        fmt::format("Host {} is {:.3g} times slower than {}; check that it is meant to compute.",
                    slowest.name, fastest.speed_flops_per_s / slowest.speed_flops_per_s, fastest.name));
  }
  if (platform.origin != PlatformFile::Origin::calibrated && looks_like_peak(fastest.speed_flops_per_s)) {
    allocation.notes.insert(allocation.notes.begin(),
                            fmt::format("A core of {:.3g} Gflop/s looks like a peak rate: on Ballast's scale "
                                        "a present-day one does about {:g}, so "
                                        "computing may be {:.2g} times too quick. Give its 'clock', or "
                                        "measure it with 'ballast calibrate'.",
                                        fastest.speed_flops_per_s / 1e9, usual_speed_flops_per_s / 1e9,
                                        fastest.speed_flops_per_s / usual_speed_flops_per_s));
  }
  return allocation;
}

Allocation allocate_all(const PlatformFile& platform, RankRequest request) {
  request.ranks = most_ranks;
  std::size_t room = 0;
  for (const UsedHost& host : probe_in_child(platform, request).hosts)
    room += request.ranks_per_host.value_or(host.ranks);
  request.ranks = std::clamp<std::size_t>(room, 1, most_ranks);
  return allocate(platform, request);
}

}  // namespace ballast
