#include "traces/import/calls/matcher.hpp"

#include <algorithm>
#include <utility>

namespace ballast {
namespace {

using ActKind = MatchedStep::Act::Kind;

/// The sender of a smaller message goes on at once, in SMPI and in most MPI libraries.
constexpr double least_blocking_bytes = 65536;

}  // namespace

Matcher::Matcher(std::size_t ranks) : ranks_(ranks) { step_.acts_of_rank.resize(ranks); }

void Matcher::add_work(std::uint32_t rank, double flops) {
  end_call();
  ranks_[rank].unspent_flops += flops;
  ranks_[rank].all_flops += flops;
}

std::uint32_t Matcher::act(std::uint32_t rank, ActKind kind, std::uint32_t subject) {
  std::vector<MatchedStep::Act>& acts = step_.acts_of_rank[rank];
  acts.push_back({kind, subject, std::exchange(ranks_[rank].unspent_flops, 0)});
  return static_cast<std::uint32_t>(acts.size() - 1);
}

void Matcher::end_call() {
  for (const Begun& begun : blocking_) complete(blocking_rank_, begun);
  blocking_.clear();
}

void Matcher::add(std::uint32_t rank, const CallEntry& entry) {
  const bool begins_call = has_flag(entry, ballast_begins_call);
  if (begins_call || rank != blocking_rank_) end_call();
  Rank& own = ranks_[rank];
  if (has_flag(entry, ballast_is_persistent)) {
    if (begins_call) own.persistent[entry.request].clear();
    own.persistent[entry.request].push_back(entry);
  } else if (entry.deed == ballast_start) {
    for (const CallEntry& defined : own.persistent[entry.request]) begin(rank, defined);
  } else if (entry.deed == ballast_complete) {
    complete_request(rank, entry);
  } else if (entry.deed == ballast_cancel) {
    own.open.erase(entry.request);
  } else {
    begin(rank, entry);
  }
}

std::uint32_t Matcher::send(std::uint32_t rank, const CallEntry& entry) {
  const auto transfer = static_cast<std::uint32_t>(step_.transfers.size());
  const auto to = static_cast<std::uint32_t>(entry.peer);
  step_.transfers.push_back({.from = rank, .to = to, .bytes = entry.bytes});
  act(rank, ActKind::send, transfer);
  const Channel channel{to, entry.group, rank, entry.tag};
  if (const auto owed = owed_.find(channel); owed != owed_.end()) {
    paid_transfers_.push_back(transfer);
    if (--owed->second == 0) owed_.erase(owed);
  } else {
    under_way_[channel].push_back({step_number_, transfer, entry.bytes, ranks_[rank].all_flops});
  }
  return transfer;
}

void Matcher::begin(std::uint32_t rank, const CallEntry& entry) {
  Rank& own = ranks_[rank];
  Begun begun{entry, step_number_};
  if (entry.deed == ballast_send) {
    begun.place = send(rank, entry);
    if (entry.bytes < least_blocking_bytes) return;
  } else if (entry.deed == ballast_receive) {
    begun.serial = own.posts++;
    begun.place = act(rank, ActKind::nothing);
  } else if (entry.deed == ballast_collective) {
    begun.serial = own.collectives_of_group[entry.group]++;
  } else {
    return;
  }
  blocking_rank_ = rank;
  (has_flag(entry, ballast_has_request) ? own.open[entry.request] : blocking_).push_back(begun);
}

void Matcher::complete_request(std::uint32_t rank, const CallEntry& entry) {
  auto request = ranks_[rank].open.extract(entry.request);
  if (request.empty()) return;
  for (Begun& begun : request.mapped()) {
    if (begun.entry.deed == ballast_receive && entry.peer != ballast_any)
      std::tie(begun.entry.peer, begun.entry.tag) = std::pair{entry.peer, entry.tag};
    complete(rank, begun);
  }
}

void Matcher::complete(std::uint32_t rank, const Begun& begun) {
  const CallEntry& entry = begun.entry;
  if (entry.deed == ballast_send) {
    if (begun.step == step_number_) act(rank, ActKind::flush, begun.place);
  } else if (entry.deed == ballast_receive) {
    ranks_[rank].received.push_back({begun, act(rank, ActKind::nothing)});
  } else {
    const auto [turn, is_new] =
        collective_of_turn_.try_emplace({entry.group, begun.serial}, step_.collectives.size());
    if (is_new)
      step_.collectives.push_back({.kind = static_cast<CallOrder::Collective::Kind>(entry.tag),
                                   .root = static_cast<std::uint32_t>(entry.peer)});
    step_.collectives[turn->second].members.push_back({rank, entry.bytes});
    act(rank, ActKind::collective, turn->second);
  }
}

/// Only SimGrid's traces leave a sender or a tag open. There the message that is sent first is taken.
std::map<Matcher::Channel, std::deque<Matcher::Sent>>::iterator Matcher::channel_for(
    std::uint32_t rank, const CallEntry& wanted) {
  if (wanted.peer != ballast_any && wanted.tag != ballast_any) {
    const auto exact = under_way_.find({rank, wanted.group, wanted.peer, wanted.tag});
    return exact != under_way_.end() ? exact
                                     : under_way_.find({rank, wanted.group, wanted.peer, ballast_any});
  }
  auto best = under_way_.end();
  const auto end = under_way_.upper_bound(
      {rank, wanted.group, wanted.peer == ballast_any ? INT32_MAX : wanted.peer, INT32_MAX});
  for (auto channel = under_way_.lower_bound({rank, wanted.group, wanted.peer, INT32_MIN}); channel != end;
       ++channel) {
    const std::int32_t tag = std::get<3>(channel->first);
    const bool fits = tag != ballast_collective_tag &&
                      (wanted.tag == ballast_any || tag == ballast_any || tag == wanted.tag);
    const auto order = [](const std::deque<Sent>& sent) {
      return std::pair{sent[0].flops_before, sent[0].transfer};
    };
    if (fits && (best == under_way_.end() || order(channel->second) < order(best->second))) best = channel;
  }
  return best;
}

void Matcher::match(std::uint32_t rank, const Received& received) {
  const CallEntry& wanted = received.begun.entry;
  const auto channel = channel_for(rank, wanted);
  if (channel == under_way_.end()) {
    ++owed_[{rank, wanted.group, wanted.peer, wanted.tag}];
    return;
  }
  Sent sent = channel->second.front();
  if (sent.step != step_number_) {
    sent.transfer = static_cast<std::uint32_t>(step_.transfers.size());
    step_.transfers.push_back(
        {.from = static_cast<std::uint32_t>(std::get<2>(channel->first)), .to = rank, .bytes = sent.bytes});
  }
  channel->second.pop_front();
  if (channel->second.empty()) under_way_.erase(channel);
  const auto assign = [&](std::uint32_t place, ActKind kind) {
    step_.acts_of_rank[rank][place].kind = kind;
    step_.acts_of_rank[rank][place].subject = sent.transfer;
  };
  if (received.begun.step == step_number_) assign(received.begun.place, ActKind::post);
  assign(received.await_act, ActKind::await);
}

MatchedStep Matcher::end_step() {
  end_call();
  for (std::uint32_t rank = 0; rank < ranks_.size(); ++rank) {
    std::vector<Received>& received = ranks_[rank].received;
    // MPI matches in the order of posting. An open receive must not take what another has asked for.
    std::ranges::sort(received, {}, [](const Received& one) {
      return std::pair{one.begun.entry.peer == ballast_any, one.begun.serial};
    });
    for (const Received& one : received) match(rank, one);
    received.clear();
    act(rank, ActKind::nothing);
  }
  for (const std::uint32_t transfer : std::exchange(paid_transfers_, {}))
    act(step_.transfers[transfer].to, ActKind::await, transfer);
  collective_of_turn_.clear();
  ++step_number_;
  MatchedStep step = std::exchange(step_, {});
  step_.acts_of_rank.resize(ranks_.size());
  return step;
}

std::size_t Matcher::unmatched() const {
  std::size_t count = 0;
  for (const auto& [channel, sent] : under_way_) count += sent.size();
  for (const auto& [channel, owed] : owed_) count += owed;
  return count;
}

}  // namespace ballast
