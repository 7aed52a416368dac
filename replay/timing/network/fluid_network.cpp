#include "replay/timing/network/fluid_network.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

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

double highest_level(const Path& path) { return path.route.bytes_per_s * path.route.sharing_penalty; }

}  // namespace

void FluidNetwork::start(double now_s, const Path& path, double wire_bytes, double weight, Ticket ticket) {
  Flow flow{path.number, ticket, weight / path.route.sharing_penalty, highest_level(path), now_s};
  bool shares = false;
  for (const Path::Use& use : path.shared_links) {
    if (use.link >= links_.size()) links_.resize(use.link + 1);
    Link& link = links_[use.link];
    shares |= link.flows++ > 0;
    link.pull += use.fraction * flow.pull;
    if (flow.level * link.pull > use.bytes_per_s) flow.level = use.bytes_per_s / link.pull;
  }
  if (shares) note_change(now_s, path);
  if (path.number >= streams_.size()) streams_.resize(path.number + 1);
  Stream& stream = streams_[path.number];
  stream.path = &path;
  stream.pull += flow.pull;
  ++stream.flows;
  if (!std::exchange(stream.is_listed, true)) listed_streams_.push_back(path.number);
  if (free_flows_.empty()) {
    free_flows_.push_back(static_cast<std::uint32_t>(flows_.size()));
    flows_.emplace_back();
  }
  flows_[free_flows_.back()] = flow;
  ends_.push_back({now_s + wire_bytes / (flow.level * flow.pull), free_flows_.back()});
  std::push_heap(ends_.begin(), ends_.end());
  free_flows_.pop_back();
}

void FluidNetwork::note_change(double now_s, const Path& path) {
  if (changes_++ > 0) return;
  soonest_s_ = now_s + shortest_wait_fraction * path.route.latency_s;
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
    Stream& stream = streams_[flow.stream];
    stream.pull = --stream.flows > 0 ? stream.pull - flow.pull : 0;
    bool shared = false;
    for (const Path::Use& use : stream.path->shared_links) {
      Link& link = links_[use.link];
      link.pull = --link.flows > 0 ? std::max(0.0, link.pull - use.fraction * flow.pull) : 0;
      shared |= link.flows > 0;
    }
    if (shared) note_change(now_s, *stream.path);
    ended.push_back(flow.ticket);
    free_flows_.push_back(ends_[0].index);
    std::pop_heap(ends_.begin(), ends_.end());
  }
}

void FluidNetwork::list_limits() {
  limits_.clear();
  std::erase_if(listed_streams_, [&](std::uint32_t number) {
    Stream& stream = streams_[number];
    stream.is_listed = stream.flows > 0;
    return !stream.is_listed;
  });
  for (const std::uint32_t number : listed_streams_) {
    Stream& stream = streams_[number];
    stream.level = 0;
    const double highest = highest_level(*stream.path);
    bool links_allow_more = true;
    for (const Path::Use& use : stream.path->shared_links) {
      Link& link = links_[use.link];
      if (link.open_streams++ == 0) {
        link.users.clear();
        link.open_pull = 0;
        link.free_bytes_per_s = use.bytes_per_s;
        limits_.push_back({0, use.link, true});
      }
      link.users.push_back(number);
      link.open_pull += use.fraction * stream.pull;
      links_allow_more &= use.bytes_per_s > use.fraction * highest * stream.pull;
    }
    if (links_allow_more) limits_.push_back({highest, number, false});
  }
  for (Entry& limit : limits_) {
    if (limit.is_link) limit.value = links_[limit.index].free_bytes_per_s / links_[limit.index].open_pull;
  }
  std::make_heap(limits_.begin(), limits_.end());
}

void FluidNetwork::fix_level(Stream& stream, double level) {
  if (stream.level > 0) return;
  stream.level = level;
  --open_streams_;
  for (const Path::Use& use : stream.path->shared_links) {
    Link& link = links_[use.link];
    --link.open_streams;
    link.open_pull -= use.fraction * stream.pull;
    link.free_bytes_per_s -= use.fraction * stream.pull * level;
  }
}

/// All rates rise together, and each stops at the first limit that it meets.
void FluidNetwork::solve(double now_s) {
  list_limits();
  for (open_streams_ = listed_streams_.size(); open_streams_ > 0 && !limits_.empty();) {
    std::pop_heap(limits_.begin(), limits_.end());
    Entry& limit = limits_.back();
    if (!limit.is_link) {
      fix_level(streams_[limit.index], limit.value);
    } else if (const Link& link = links_[limit.index]; link.open_streams > 0) {
      // Flows that stopped elsewhere have left more for the rest.
      const double level = link.open_pull > 0 ? link.free_bytes_per_s / link.open_pull : 0;
      if (level > limit.value * (1 + 1e-9)) {
        limit.value = level;
        std::push_heap(limits_.begin(), limits_.end());
        continue;
      }
      for (const std::uint32_t user : link.users) fix_level(streams_[user], limit.value);
    }
    limits_.pop_back();
  }
  double lives_s = 0;
  for (Entry& end : ends_) {
    Flow& flow = flows_[end.index];
    const double level = streams_[flow.stream].level;
    end.value = now_s + (end.value - now_s) * (std::exchange(flow.level, level) / level);
    lives_s += end.value - flow.start_s;
  }
  std::make_heap(ends_.begin(), ends_.end());
  mean_life_s_ = lives_s / static_cast<double>(ends_.size());
  changes_ = 0;
}

}  // namespace ballast
