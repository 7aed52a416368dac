#include "replay/platform/host_probe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <csetjmp>
#include <csignal>
#include <map>
#include <simgrid/s4u/Engine.hpp>
#include <simgrid/s4u/Host.hpp>
#include <simgrid/s4u/Link.hpp>
#include <simgrid/s4u/NetZone.hpp>

#include "replay/platform/simgrid_loader.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

namespace s4u = simgrid::s4u;

sigjmp_buf after_failed_lookup;

/// Asked for a missing route, SimGrid may throw, abort or crash, and it has no way to ask first. A look-up
/// changes nothing and this process is thrown away, so jumping out of it costs only some leaked memory.
bool try_route(const s4u::Host* from, const s4u::Host* to, std::vector<s4u::Link*>& links,
               double& latency_s) {
  if (sigsetjmp(after_failed_lookup, 0) != 0) return false;
  try {
    from->route_to(to, links, &latency_s);
    return true;
  } catch (const std::exception&) {
    return false;
  }
}

void catch_failed_lookups() {
  struct sigaction action {};
  action.sa_handler = [](int) { siglongjmp(after_failed_lookup, 1); };
  action.sa_flags = SA_NODEFER;
  sigaction(SIGABRT, &action, nullptr);
  sigaction(SIGSEGV, &action, nullptr);
}

/// Why `from` cannot send to `to`, or null if it can.
const char* route_fault(const s4u::Host* from, const s4u::Host* to) {
  std::vector<s4u::Link*> links;
  double latency_s = 0;
  if (!try_route(from, to, links, latency_s) || (links.empty() && !(latency_s > 0))) return "no route";
  for (const s4u::Link* link : links) {
    if (link->get_sharing_policy() == s4u::Link::SharingPolicy::WIFI)
      return "on Wi-Fi, which Ballast does not model";
    if (!link->is_on() || !(link->get_bandwidth() > 0)) return "no route, as a link is off";
  }
  return nullptr;
}

/// The entry for the host's present speed, if it has two or three numbers as the energy plug-in needs.
std::string wattage_of(const s4u::Host& host) {
  const char* all = host.get_property("wattage_per_state");
  const std::vector<std::string_view> states = split(all != nullptr ? all : "", ',');
  if (host.get_pstate() >= states.size()) return "";
  std::vector<double> watts;
  for (const std::string_view part : split(states[host.get_pstate()], ':'))
    watts.push_back(parse_number(part).value_or(-1));
  if (watts.size() < 2 || watts.size() > 3 || std::ranges::min(watts) < 0) return "";
  return fmt::format("{}:{}:{}", watts.front(), watts[watts.size() - 2], watts.back());
}

std::optional<Overheads> overheads_of(const s4u::Host& host, const NetworkSettings& network) {
  std::optional<Overheads> own;
  for (const char* key : Overheads::keys) {
    const char* value = host.get_property(key);
    if (value == nullptr) continue;
    if (!own) own = network.overheads;
    *own->table_for(key) = SizeTable({key, value});
  }
  return own;
}

struct ProbedHost {
  s4u::Host* host;
  UsedHost description;
  const char* fault;
};

std::vector<ProbedHost> list_candidates(const PlatformFile& platform, const RankRequest& request) {
  const std::vector<s4u::Host*> hosts = start_simgrid(platform);
  s4u::Engine::get_instance()->run_until(0);  // Profiles set their first values.
  std::vector<ProbedHost> candidates;
  std::map<std::string, std::size_t> cluster_numbers;
  for (s4u::Host* host : hosts) {
    const std::string& zone = host->get_englobing_zone()->get_name();
    const bool in_cluster = platform.clusters.contains(zone);
    const auto cores = static_cast<std::size_t>(host->get_core_count());
    ProbedHost candidate{
        host,
        {host->get_name(), host->get_speed() * host->get_available_speed(), cores,
         std::min(cores, request.ranks_per_host.value_or(cores)),
         in_cluster ? cluster_numbers.emplace(zone, candidates.size()).first->second : candidates.size(),
         wattage_of(*host), overheads_of(*host, platform.network)},
        nullptr};
    if (!(candidate.description.speed_flops_per_s > 0)) candidate.fault = "speed 0";
    if (!host->is_on() || platform.switched_off.contains(host->get_name()) ||
        (in_cluster && platform.switched_off.contains(zone))) {
      candidate.fault = "switched off";
    }
    candidates.push_back(candidate);
  }
  return candidates;
}

std::size_t room_in(const HostGroup& group) {
  std::size_t ranks = 0;
  for (const UsedHost& host : group.hosts) ranks += host.ranks;
  return ranks;
}

/// Takes, in order from `seed`, each host that has routes to and from all those taken before it.
HostGroup grow_group(const std::vector<ProbedHost>& candidates, std::size_t seed,
                     const RankRequest& request) {
  HostGroup group;
  std::map<std::size_t, const s4u::Host*> delegates;  // One host for each cluster.
  std::size_t room = 0;
  for (std::size_t i = 0; i < candidates.size() && (room < request.ranks || group.hosts.size() < 2); ++i) {
    const ProbedHost& candidate = candidates[i];
    const char* fault = candidate.fault;
    if (fault == nullptr && i < seed) {  // It was in a group that proved too small.
      fault = route_fault(candidate.host, candidates[seed].host);
      if (fault == nullptr) fault = "no route";
    }
    for (auto other = delegates.begin(); fault == nullptr && other != delegates.end(); ++other) {
      fault = route_fault(candidate.host, other->second);
      if (fault == nullptr) fault = route_fault(other->second, candidate.host);
    }
    const bool may_share = request.ranks > 1 && (candidate.description.ranks > 1 || request.oversubscribe);
    if (fault == nullptr && may_share) fault = route_fault(candidate.host, candidate.host);
    if (fault != nullptr) {
      if (room < request.ranks) group.passed_over.emplace_back(candidate.description.name, fault);
      continue;
    }
    delegates.emplace(candidate.description.cluster, candidate.host);
    group.hosts.push_back(candidate.description);
    room += request.ranks_per_host.value_or(candidate.description.ranks);
  }
  return group;
}

}  // namespace

HostGroup probe_hosts(const PlatformFile& platform, const RankRequest& request) {
  const std::vector<ProbedHost> candidates = list_candidates(platform, request);
  catch_failed_lookups();
  // A host that reaches no other is seldom meant to compute, so it is the last resort even for one rank.
  const auto merit = [&](const HostGroup& group) {
    return std::pair{std::min(room_in(group), request.ranks), group.hosts.size() > 1};
  };
  std::optional<HostGroup> best;
  std::set<std::size_t> tried_clusters;
  for (std::size_t seed = 0; seed < candidates.size(); ++seed) {
    if (best &&
        (candidates[seed].fault != nullptr || tried_clusters.contains(candidates[seed].description.cluster)))
      continue;
    HostGroup group = grow_group(candidates, seed, request);
    for (const UsedHost& host : group.hosts) tried_clusters.insert(host.cluster);
    if (!best || merit(group) > merit(*best)) best = std::move(group);
    if (merit(*best) == std::pair{request.ranks, true}) break;
  }
  return best.value_or(HostGroup{});
}

}  // namespace ballast
