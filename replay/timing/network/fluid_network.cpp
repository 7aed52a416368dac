#include "replay/timing/network/fluid_network.hpp"

#include <algorithm>
#include <cmath>

namespace ballast {
namespace {

/// As in SMPI.
constexpr double same_time_s = 1e-9;
/// Solving takes a pass over all flows. So it waits for a change in one of this many, but for no longer than
/// this part of a flow's life.
constexpr std::size_t flows_for_each_change = 24;
constexpr double longest_wait_fraction = 0.008;
/// Next to its latency, this much is lost on a message anyway.
constexpr double shortest_wait_fraction = 0.02;

}  // namespace

void FluidNetwork::start(double now_s, const Path& path, double wire_bytes, double weight, Ticket ticket) {
  Flow flow{&path, ticket, weight / path.route.sharing_penalty, weight * path.route.bytes_per_s};
  flow.start_s = now_s;
  flow.bytes_per_s = flow.most_bytes_per_s;
  bool shares = false;
  for (const Path::Use& use : path.shared_links) {
    if (use.link >= links_.size()) links_.resize(use.link + 1);
    Link& link = links_[use.link];
    shares |= link.flows++ > 0;
    link.pull += use.fraction * flow.pull;
    flow.bytes_per_s = std::min(flow.bytes_per_s, use.bytes_per_s * flow.pull / link.pull);
  }
  if (shares) note_change(now_s, flow);
  if (free_flows_.empty()) {
    free_flows_.push_back(static_cast<std::uint32_t>(flows_.size()));
    flows_.emplace_back();
  }
  flows_[free_flows_.back()] = flow;
  ends_.push_back({now_s + wire_bytes / flow.bytes_per_s, free_flows_.back()});
  std::push_heap(ends_.begin(), ends_.end());
  free_flows_.pop_back();
}

void FluidNetwork::note_change(double now_s, const Flow& flow) {
  if (changes_++ > 0) return;
  soonest_s_ = now_s + shortest_wait_fraction * flow.path->route.latency_s;
  latest_s_ = std::max(soonest_s_, now_s + longest_wait_fraction * mean_life_s_);
}

double FluidNetwork::next_s(double now_s) {
  if (ends_.empty()) {
    changes_ = 0;
    mean_life_s_ = 0;
    return HUGE_VAL;
  }
  if (changes_ == 0) return ends_[0].value;
  const double due_s = changes_ * flows_for_each_change >= ends_.size() ? soonest_s_ : latest_s_;
  if (now_s < due_s) return std::min(due_s, ends_[0].value);
  solve(now_s);
  return ends_[0].value;
}

void FluidNetwork::take_ended(double now_s, std::vector<Ticket>& ended) {
  for (; !ends_.empty() && ends_[0].value <= now_s + same_time_s; ends_.pop_back()) {
    const Flow& flow = flows_[ends_[0].index];
    bool shared = false;
    for (const Path::Use& use : flow.path->shared_links) {
      Link& link = links_[use.link];
      link.pull = --link.flows > 0 ? std::max(0.0, link.pull - use.fraction * flow.pull) : 0;
      shared |= link.flows > 0;
    }
    if (shared) note_change(now_s, flow);
    ended.push_back(flow.ticket);
    free_flows_.push_back(ends_[0].index);
    std::pop_heap(ends_.begin(), ends_.end());
  }
}

void FluidNetwork::list_limits(double now_s) {
  limits_.clear();
  for (const Entry& end : ends_) {
    Flow& flow = flows_[end.index];
    flow.left_bytes = (end.value - now_s) * flow.bytes_per_s;
    flow.bytes_per_s = 0;
    bool links_allow_more = true;
    for (const Path::Use& use : flow.path->shared_links) {
      Link& link = links_[use.link];
      if (link.open_flows++ == 0) {
        link.users.clear();
        link.open_pull = 0;
        link.free_bytes_per_s = use.bytes_per_s;
        limits_.push_back({0, use.link, true});
      }
      link.users.push_back(end.index);
      link.open_pull += use.fraction * flow.pull;
      links_allow_more &= use.bytes_per_s > use.fraction * flow.most_bytes_per_s;
    }
    if (links_allow_more) limits_.push_back({flow.most_bytes_per_s / flow.pull, end.index, false});
  }
  for (Entry& limit : limits_) {
    if (limit.is_link) limit.value = links_[limit.index].free_bytes_per_s / links_[limit.index].open_pull;
  }
  std::make_heap(limits_.begin(), limits_.end());
}

void FluidNetwork::fix_rate(Flow& flow, double level) {
  if (flow.bytes_per_s > 0) return;
  flow.bytes_per_s = level * flow.pull;
  for (const Path::Use& use : flow.path->shared_links) {
    Link& link = links_[use.link];
    --link.open_flows;
    link.open_pull -= use.fraction * flow.pull;
    link.free_bytes_per_s -= use.fraction * flow.bytes_per_s;
  }
}

/// All rates rise together, and each stops at the first limit that it meets.
void FluidNetwork::solve(double now_s) {
  list_limits(now_s);
  while (!limits_.empty()) {
    std::pop_heap(limits_.begin(), limits_.end());
    Entry& limit = limits_.back();
    if (!limit.is_link) {
      fix_rate(flows_[limit.index], limit.value);
    } else if (const Link& link = links_[limit.index]; link.open_flows > 0) {
      // Flows that stopped elsewhere have left more for the rest.
      const double level = link.open_pull > 0 ? link.free_bytes_per_s / link.open_pull : 0;
      if (level > limit.value * (1 + 1e-9)) {
        limit.value = level;
        std::push_heap(limits_.begin(), limits_.end());
        continue;
      }
      for (const std::uint32_t user : link.users) fix_rate(flows_[user], limit.value);
    }
    limits_.pop_back();
  }
  double lives_s = 0;
  for (Entry& end : ends_) {
    const Flow& flow = flows_[end.index];
    end.value = now_s + flow.left_bytes / flow.bytes_per_s;
    lives_s += end.value - flow.start_s;
  }
  std::make_heap(ends_.begin(), ends_.end());
  mean_life_s_ = lives_s / static_cast<double>(ends_.size());
  changes_ = 0;
}

}  // namespace ballast
