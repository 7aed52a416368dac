#include "replay/partition/message_timer.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace ballast {

MessageTimer::MessageTimer(const Allocation& allocation, const NetworkSettings& network, PathOf path_of)
    : network_(network), path_of_(std::move(path_of)) {
  for (const std::uint32_t host : allocation.host_of_rank()) {
    runnable_.push_back(static_cast<Rank>(ranks_.size()));
    ranks_.push_back({.host = host, .overheads = &allocation.hosts[host].overheads_under(network)});
  }
}

MessageTimer::Id MessageTimer::open() {
  if (free_ids_.empty()) {
    transfers_.emplace_back();
    return static_cast<Id>(transfers_.size() - 1);
  }
  const Id message = free_ids_.back();
  free_ids_.pop_back();
  transfers_[message] = {};
  return message;
}

void MessageTimer::describe(Id message, Rank from, Rank to, double bytes) {
  Transfer& transfer = transfers_[message];
  transfer.from = from;
  transfer.to = to;
  transfer.bytes = bytes;
}

void MessageTimer::catch_up() {
  do {
    for (; !runnable_.empty(); runnable_.pop_back()) {
      if (!go_on(runnable_.back())) return;
    }
  } while (advance());
}

std::vector<double> MessageTimer::finish() {
  catch_up();
  std::vector<double> end_s;
  for (const RankState& rank : ranks_) {
    if (!rank.has_ended)
      throw InputError({}, "the balancer's ranks would wait for each other for ever on this platform",
                       "raise smpi/send-is-detached-thresh, or choose another balancer");
    end_s.push_back(rank.ready_s);
  }
  return end_s;
}

bool MessageTimer::go_on(Rank rank) {
  RankState& state = ranks_[rank];
  state.ready_s = std::max(state.ready_s, now_s_);
  for (; !state.calls.empty(); state.calls.pop_front()) {
    const Noted noted = state.calls.front();
    switch (noted.call) {
      case Call::send:
      case Call::isend:
        if (!send(rank, noted)) return true;
        break;
      case Call::post: {
        Transfer& transfer = transfers_[noted.message];
        transfer.is_posted = true;
        if (transfer.is_sent && transfer.bytes >= network_.eager_below_bytes) launch(noted.message);
        break;
      }
      case Call::await_send: {
        Transfer& transfer = transfers_[noted.message];
        transfer.sender_waits = !transfer.has_arrived && transfer.bytes >= network_.detached_below_bytes;
        transfer.sender_waits ? static_cast<void>(++state.awaited) : release(noted.message);
        break;
      }
      case Call::await_receive: {
        Transfer& transfer = transfers_[noted.message];
        transfer.receiver_waits = !transfer.has_arrived;
        transfer.receiver_waits ? static_cast<void>(++state.awaited) : receive(noted.message);
        break;
      }
      case Call::block:
        state.is_blocked = state.awaited > 0;
        if (!state.is_blocked && state.ready_s <= now_s_) break;
        if (!state.is_blocked) events_.push({state.ready_s, rank, Event::Kind::resume});
        state.calls.pop_front();
        return true;
      case Call::end:
        return state.has_ended = true;
    }
  }
  return false;
}

bool MessageTimer::send(Rank rank, Noted noted) {
  RankState& state = ranks_[rank];
  Transfer& transfer = transfers_[noted.message];
  if (!std::exchange(state.has_paid_for_send, false)) {
    double overhead_s = state.overheads->isend_s.at(transfer.bytes);
    if (noted.call == Call::send)
      overhead_s =
          transfer.bytes < network_.detached_below_bytes ? state.overheads->send_s.at(transfer.bytes) : 0;
    if (overhead_s > 0) {
      state.has_paid_for_send = true;
      events_.push({now_s_ + overhead_s, rank, Event::Kind::resume});
      return false;
    }
  }
  transfer.is_sent = true;
  if (transfer.is_posted || transfer.bytes < network_.eager_below_bytes) launch(noted.message);
  return true;
}

double MessageTimer::wire_bytes(const Transfer& transfer) const {
  const double bytes = transfer.bytes + mpi_envelope_bytes;
  return bytes / network_.bandwidth_factor.at(bytes);
}

void MessageTimer::launch(Id message) {
  Transfer& transfer = transfers_[message];
  if (transfer.from == transfer.to) return events_.push({now_s_, message, Event::Kind::arrive});
  transfer.path = &path_of_(ranks_[transfer.from].host, ranks_[transfer.to].host);
  const Route& route = transfer.path->route;
  const double start_s =
      now_s_ + route.latency_s * network_.latency_factor.at(transfer.bytes + mpi_envelope_bytes);
  if (!transfer.path->shared_links.empty()) return events_.push({start_s, message, Event::Kind::start_flow});
  events_.push({start_s + wire_bytes(transfer) / route.bytes_per_s, message, Event::Kind::arrive});
}

void MessageTimer::arrive(Id message) {
  Transfer& transfer = transfers_[message];
  transfer.has_arrived = true;
  if (transfer.sender_waits) {
    release(message);
    end_wait(transfer.from);
  }
  if (transfer.receiver_waits) {
    receive(message);
    end_wait(transfer.to);
  }
}

void MessageTimer::receive(Id message) {
  const Transfer& transfer = transfers_[message];
  RankState& receiver = ranks_[transfer.to];
  if (transfer.bytes < network_.detached_below_bytes)
    receiver.ready_s = std::max(receiver.ready_s, now_s_) + receiver.overheads->receive_s.at(transfer.bytes);
  release(message);
}

void MessageTimer::release(Id message) {
  if (--transfers_[message].ends_left == 0) free_ids_.push_back(message);
}

void MessageTimer::end_wait(Rank rank) {
  RankState& state = ranks_[rank];
  if (--state.awaited > 0 || !std::exchange(state.is_blocked, false)) return;
  state.ready_s > now_s_ ? events_.push({state.ready_s, rank, Event::Kind::resume})
                         : runnable_.push_back(rank);
}

bool MessageTimer::advance() {
  const double event_s = events_.empty() ? HUGE_VAL : events_.top().time_s;
  // The links are shared out anew only once all flows of this moment have started.
  const double flow_s = event_s > now_s_ ? links_.next_s(now_s_) : HUGE_VAL;
  if (!std::isfinite(std::min(event_s, flow_s))) return false;
  now_s_ = std::max(now_s_, std::min(event_s, flow_s));
  if (flow_s < event_s) {
    ended_.clear();
    links_.take_ended(now_s_, ended_);
    for (const FluidNetwork::Ticket message : ended_) arrive(static_cast<Id>(message));
    return true;
  }
  const Event event = events_.top();
  events_.pop();
  if (event.kind == Event::Kind::resume) runnable_.push_back(event.subject);
  if (event.kind == Event::Kind::arrive) arrive(event.subject);
  if (event.kind == Event::Kind::start_flow) {
    const Transfer& transfer = transfers_[event.subject];
    links_.start(now_s_, *transfer.path, wire_bytes(transfer), 1, event.subject);
  }
  return true;
}

}  // namespace ballast
