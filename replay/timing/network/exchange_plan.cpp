#include "replay/timing/network/exchange_plan.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

namespace ballast {
namespace {

/// Folding cuts the hosts into about this many groups, and starts at this many hosts.
constexpr std::size_t folding_groups = 4;
constexpr std::size_t least_hosts_to_fold = 12;
/// A piece of a bundle smaller than this goes along with the piece before it.
constexpr double sliver_fraction = 0.05;

/// Up to this many, each message is a flow and every event is solved for on its own.
constexpr std::size_t few_flows = 1024;
/// Our solver copes with more, and takes events together by itself.
constexpr std::size_t few_own_flows = 4096;
constexpr double resolution_fraction = 0.002;

/// Deals bytes out to the hosts of one group until each has got what it is owed.
class Dealer {
 public:
  Dealer(std::uint32_t first_host, std::uint32_t end_host, std::size_t shuffle)
      : first_host_(first_host),
        owed_bytes_(end_host - first_host),
        stride_(owed_bytes_.size() * 5 / 8 + 1),
        turn_(shuffle % owed_bytes_.size()) {
    // A stride spreads the flows over near and far hosts, as the real messages are.
    while (std::gcd(stride_, owed_bytes_.size()) != 1) ++stride_;
  }

  /// In the order of the senders.
  void owe(std::uint32_t sender_host, std::uint32_t host, double bytes) {
    owed_bytes_[host - first_host_] += bytes;
    last_sender_ = sender_host;
  }

  /// Splits `whole` into flows. None goes to `sender_host`; what no host is owed goes where `whole` does.
  void deal(const ExchangePlan::Flow& whole, std::uint32_t sender_host,
            std::vector<ExchangePlan::Flow>& flows) {
    const double sliver_bytes = sliver_fraction * whole.wire_bytes;
    double left_bytes = whole.wire_bytes;
    const auto give = [&](std::uint32_t host, double bytes) {
      flows.push_back({host, bytes, whole.weight * bytes / whole.wire_bytes});
      owed_bytes_[host - first_host_] -= bytes;
      left_bytes -= bytes;
    };
    const auto offer = [&](std::uint32_t host) {
      const double owed_bytes = owed_bytes_[host - first_host_];
      if (host == sender_host || owed_bytes <= sliver_bytes) return;
      give(host, left_bytes - owed_bytes < sliver_bytes ? left_bytes : owed_bytes);
    };
    // The last sender cannot serve itself, so it is served first.
    if (last_sender_ - first_host_ < owed_bytes_.size()) offer(last_sender_);
    for (std::size_t tried = 0; tried < owed_bytes_.size() && left_bytes > 0; ++tried) {
      offer(static_cast<std::uint32_t>(first_host_ + turn_));
      turn_ = (turn_ + stride_) % owed_bytes_.size();
    }
    if (left_bytes > 0) give(whole.to_host, left_bytes);
  }

 private:
  std::uint32_t first_host_;
  std::vector<double> owed_bytes_;
  std::size_t stride_;
  std::size_t turn_;
  std::uint32_t last_sender_ = 0;
};

}  // namespace

ExchangePlanner::ExchangePlanner(const Allocation& allocation, const NetworkSettings& network,
                                 NetworkDetail detail, RouteOf route_of, bool has_own_solver)
    : network_(network),
      detail_(detail),
      has_own_solver_(has_own_solver),
      route_of_(std::move(route_of)),
      host_of_rank_(allocation.host_of_rank()) {
  for (const std::uint32_t host : host_of_rank_)
    overheads_of_rank_.push_back(&allocation.hosts[host].overheads_under(network));
  const std::size_t group_hosts = (allocation.hosts.size() + folding_groups - 1) / folding_groups;
  for (std::uint32_t host = 0; host < allocation.hosts.size(); ++host) {
    const std::size_t cluster = allocation.hosts[host].cluster;
    if (host == 0 || cluster != cluster_of_host_.back() || host - group_starts_.back() == group_hosts) {
      group_starts_.push_back(host);
    }
    cluster_of_host_.push_back(cluster);
    group_of_host_.push_back(static_cast<std::uint32_t>(group_starts_.size() - 1));
  }
  group_starts_.push_back(static_cast<std::uint32_t>(allocation.hosts.size()));
}

ExchangePlan ExchangePlanner::plan(const std::vector<Message>& messages, std::uint64_t extra_hops) const {
  ExchangePlan plan{.sending_s = std::vector<double>(host_of_rank_.size())};
  plan.alone.reserve(messages.size());
  std::pair<std::uint32_t, std::uint32_t> hosts{UINT32_MAX, UINT32_MAX};
  Route route;
  for (const Message& message : messages) {
    const std::pair pair{host_of_rank_[message.from], host_of_rank_[message.to]};
    if (std::exchange(hosts, pair) != pair) route = route_of_(pair.first, pair.second);
    const double bytes = message.bytes_of_each() + mpi_envelope_bytes;
    const double wire_bytes = message.count * bytes / network_.bandwidth_factor.at(bytes);
    double latency_s = route.latency_s * network_.latency_factor.at(bytes);
    if (extra_hops > 0)
      latency_s += static_cast<double>(extra_hops) *
                   (route.latency_s * network_.latency_factor.at(mpi_envelope_bytes) +
                    overheads_of(message.from).isend_s.at(0) + overheads_of(message.to).receive_s.at(0));
    plan.sending_s[message.from] +=
        message.count * overheads_of(message.from).isend_s.at(message.bytes_of_each());
    plan.alone.push_back({plan.sending_s[message.from], latency_s,
                          wire_bytes / message.count / route.bytes_per_s, wire_bytes, route.contended,
                          route.contended && route.can_merge});
  }
  const auto contended =
      static_cast<std::size_t>(std::ranges::count(plan.alone, true, &ExchangePlan::Alone::contended));
  const std::size_t most_apart =
      has_own_solver_ && detail_ != NetworkDetail::folded ? few_own_flows : few_flows;
  const bool merge = detail_ != NetworkDetail::exact && contended > most_apart;
  plan.folded = merge && detail_ == NetworkDetail::folded && is_dense(messages);
  bundle(messages, merge, plan);
  if (plan.folded) fold(messages, plan);
  plan.resolution_s = resolution_s(messages, plan);
  return plan;
}

/// Whether the average rank sends to more than half of many hosts.
bool ExchangePlanner::is_dense(const std::vector<Message>& messages) const {
  const std::size_t hosts = cluster_of_host_.size();
  if (hosts < least_hosts_to_fold) return false;
  std::size_t destinations = 0;
  for (std::size_t i = 0; i < messages.size(); ++i) {
    const bool repeats = i > 0 && messages[i].from == messages[i - 1].from &&
                         host_of_rank_[messages[i].to] == host_of_rank_[messages[i - 1].to];
    destinations += repeats ? 0 : 1;
  }
  return destinations > host_of_rank_.size() * std::max(hosts / 2, least_hosts_to_fold);
}

/// Joins a sender's messages to one host or, if the plan is folded, to one group of hosts.
void ExchangePlanner::bundle(const std::vector<Message>& messages, bool merge, ExchangePlan& plan) const {
  const auto destination = [&](std::size_t i) {
    const std::uint32_t host = host_of_rank_[messages[i].to];
    const bool at_home = host == host_of_rank_[messages[i].from];
    const bool apart = !merge || !plan.alone[i].can_merge;
    return std::tuple{messages[i].from, plan.folded && !at_home ? group_of_host_[host] : host, at_home,
                      apart ? i : SIZE_MAX};
  };
  plan.first_bundle.assign(host_of_rank_.size() + 1, 0);
  for (std::uint32_t first = 0, end = 0; first < messages.size(); first = end) {
    double total_bytes = 0;
    double largest_bytes = 0;
    double overhead_by_bytes = 0;
    double latency_by_bytes = 0;
    for (const auto shared = destination(first); end < messages.size() && destination(end) == shared; ++end) {
      const ExchangePlan::Alone& one = plan.alone[end];
      total_bytes += one.wire_bytes;
      largest_bytes = std::max(largest_bytes, one.wire_bytes / messages[end].count);
      overhead_by_bytes += one.overhead_s * one.wire_bytes;
      latency_by_bytes += one.latency_s * one.wire_bytes;
    }
    const auto first_flow = static_cast<std::uint32_t>(plan.flows.size());
    // With this weight the flow ends when its largest message would.
    if (plan.alone[first].contended)
      plan.flows.push_back({host_of_rank_[messages[first].to], total_bytes, total_bytes / largest_bytes});
    plan.bundles.push_back({first, end, first_flow, static_cast<std::uint32_t>(plan.flows.size()),
                            overhead_by_bytes / total_bytes, latency_by_bytes / total_bytes});
    ++plan.first_bundle[messages[first].from + 1];
  }
  std::partial_sum(plan.first_bundle.begin(), plan.first_bundle.end(), plan.first_bundle.begin());
}

/// Sends each bundle to one or two hosts of its group in place of all of them. Every host still sends and
/// receives what it did, and so does every pair of clusters.
void ExchangePlanner::fold(const std::vector<Message>& messages, ExchangePlan& plan) const {
  std::map<std::pair<std::size_t, std::uint32_t>, Dealer> dealers;
  std::vector<Dealer*> dealer_of_bundle;
  for (const ExchangePlan::Bundle& bundle : plan.bundles) {
    const std::uint32_t from = host_of_rank_[messages[bundle.first_message].from];
    const std::uint32_t to = host_of_rank_[messages[bundle.first_message].to];
    Dealer*& dealer = dealer_of_bundle.emplace_back();
    if (bundle.first_flow == bundle.end_flow || from == to) continue;
    const std::uint32_t group = group_of_host_[to];
    dealer = &dealers
                  .try_emplace({cluster_of_host_[from], group}, group_starts_[group],
                               group_starts_[group + 1], dealers.size() + 1)
                  .first->second;
    for (std::uint32_t i = bundle.first_message; i < bundle.end_message; ++i)
      dealer->owe(from, host_of_rank_[messages[i].to], plan.alone[i].wire_bytes);
  }
  std::vector<ExchangePlan::Flow> pieces;
  for (std::size_t i = 0; i < plan.bundles.size(); ++i) {
    ExchangePlan::Bundle& bundle = plan.bundles[i];
    const auto first_piece = static_cast<std::uint32_t>(pieces.size());
    if (dealer_of_bundle[i] != nullptr) {
      dealer_of_bundle[i]->deal(plan.flows[bundle.first_flow],
                                host_of_rank_[messages[bundle.first_message].from], pieces);
    } else if (bundle.first_flow < bundle.end_flow) {
      pieces.push_back(plan.flows[bundle.first_flow]);
    }
    bundle.first_flow = first_piece;
    bundle.end_flow = static_cast<std::uint32_t>(pieces.size());
  }
  plan.flows = std::move(pieces);
}

/// A small part of the time that the busiest host needs to send.
double ExchangePlanner::resolution_s(const std::vector<Message>& messages, const ExchangePlan& plan) const {
  if (detail_ == NetworkDetail::exact || has_own_solver_ || plan.flows.size() <= few_flows) return 0;
  std::vector<double> busy_s(cluster_of_host_.size());
  for (const ExchangePlan::Bundle& bundle : plan.bundles) {
    const std::uint32_t from = host_of_rank_[messages[bundle.first_message].from];
    for (std::uint32_t i = bundle.first_flow; i < bundle.end_flow; ++i) {
      busy_s[from] += plan.flows[i].wire_bytes / route_of_(from, plan.flows[i].to_host).bytes_per_s;
    }
  }
  return resolution_fraction * std::ranges::max(busy_s);
}

}  // namespace ballast
