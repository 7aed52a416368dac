#include "replay/timing/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace ballast {
namespace {

/// Memory bounds how far a rank may run ahead of the slowest: by these many laps, or more if they are small.
constexpr std::size_t least_lead_laps = 8;
constexpr std::size_t most_open_size = 500'000;

bool has_messages(const Stage& stage) {
  return stage.kind == Stage::Kind::exchange || stage.kind == Stage::Kind::relay;
}

}  // namespace

Timeline::Timeline(Machine& machine, const Target& target, bool keeps_intervals)
    : machine_(machine),
      network_(target.platform.network),
      planner_(
          target.allocation, network_, target.network_detail,
          [&](std::uint32_t from, std::uint32_t to) { return machine.route(from, to); },
          target.has_own_solver()),
      host_of_rank_(target.allocation.host_of_rank()),
      speed_of_rank_(target.allocation.speed_of_rank()),
      keeps_intervals_(keeps_intervals) {}

Lap Timeline::run(std::vector<Stage> stages) {
  restart();
  feed(std::move(stages));
  drain();
  Lap lap = take().value();
  lap.last_work_s = ranks_[0].cause_s + ranks_[0].skipped_s;
  return lap;
}

void Timeline::restart() {
  now_s_ = 0;
  laps_taken_ = 0;
  ranks_.assign(host_of_rank_.size(), {});
  waiting_.resize(ranks_.size());
  std::iota(waiting_.begin(), waiting_.end(), 0);
}

void Timeline::feed(std::vector<Stage> stages) {
  open_lap(std::move(stages));
  for (const Rank rank : std::exchange(waiting_, {})) enter_stage(rank);
  while ((waiting_.empty() || (open_laps_ > least_lead_laps && open_size_ > most_open_size)) && advance()) {
  }
}

void Timeline::drain() {
  while (advance()) {
  }
  if (open_laps_ > 0) throw std::logic_error("the replay stopped with ranks still waiting");
}

std::optional<Lap> Timeline::take() {
  if (laps_.empty() || laps_.front().ranks_left > 0) return std::nullopt;
  Lap lap = std::move(laps_.front().lap);
  laps_.pop_front();
  ++laps_taken_;
  return lap;
}

bool Timeline::advance() {
  if (events_.empty() && !machine_.busy()) return false;
  const double next_s = events_.empty() ? std::numeric_limits<double>::infinity() : events_.top().time_s;
  if (next_s > now_s_) {
    now_s_ = machine_.advance(now_s_, next_s, ended_);
    for (const Machine::Ticket ticket : ended_) {
      free_tickets_.push_back(ticket);
      handle(Event(on_end_[ticket]));
    }
  } else {
    const Event event = events_.top();
    events_.pop();
    handle(event);
  }
  return true;
}

void Timeline::open_lap(std::vector<Stage> stages) {
  const std::size_t ranks = ranks_.size();
  OpenLap& added = laps_.emplace_back();
  added.lap = {std::vector<double>(ranks), std::vector<TimeSplit>(ranks), std::vector<double>(ranks)};
  added.ranks_left = ranks;
  added.stages.reserve(stages.size());  // They point to each other.
  for (Stage& stage : stages) {
    OpenStage& open = added.stages.emplace_back(OpenStage{std::move(stage)});
    added.size += ranks + open.stage.messages.size();
    if (!has_messages(open.stage)) continue;
    open.plan = planner_.plan(open.stage.messages, open.stage.extra_hops);
    added.lap.folded |= open.plan.folded;
    open.ports.resize(ranks);
    (&open - open.stage.posted_stages_before)->posts_for.push_back(&open);
    if (open.stage.sent_stages_before > 0)
      (&open - open.stage.sent_stages_before)->sends_for.push_back(&open);
    open.posts_left.resize(open.plan.bundles.size());
    open.flows_left.resize(open.plan.bundles.size());
    for (const Message& message : open.stage.messages) {
      ++open.ports[message.to].receives_left;
      if (message.bytes_of_each() >= network_.detached_below_bytes)
        ++open.ports[message.from].blocking_sends_left;
    }
  }
  ++open_laps_;
  open_size_ += added.size;
}

void Timeline::book(Rank rank, Activity activity, double seconds) {
  Lap& lap = lap_of(rank).lap;
  lap.times[rank][activity] += seconds;
  if (keeps_intervals_) lap.intervals.push_back({rank, activity, seconds});
}

void Timeline::schedule(double time_s, Event::Kind kind, std::uint32_t subject, OpenStage* stage) {
  if (!std::isfinite(time_s))
    throw InputError({}, "the run would never end", "check the platform's speeds and bandwidths");
  events_.push({time_s, events_made_++, kind, subject, stage});
}

Machine::Ticket Timeline::ticket_for(Event::Kind kind, std::uint32_t subject, OpenStage* stage) {
  if (free_tickets_.empty()) {
    free_tickets_.push_back(on_end_.size());
    on_end_.emplace_back();
  }
  const Machine::Ticket ticket = free_tickets_.back();
  free_tickets_.pop_back();
  on_end_[ticket] = {.kind = kind, .subject = subject, .stage = stage};
  return ticket;
}

void Timeline::handle(const Event& event) {
  switch (event.kind) {
    case Event::Kind::leave_stage:
      return leave_stage(event.subject, *event.stage);
    case Event::Kind::begin_stage:
      return begin_stage(event.subject, *event.stage);
    case Event::Kind::send:
      return send(event.subject, *event.stage);
    case Event::Kind::start_flows:
      return start_flows(event.subject, *event.stage);
    case Event::Kind::flow_ends:
      if (--event.stage->flows_left[event.subject] == 0) deliver(event.subject, *event.stage);
  }
}

void Timeline::enter_stage(Rank rank) {
  OpenStage& open = lap_of(rank).stages[ranks_[rank].stage];
  for (OpenStage* later : open.posts_for) post_receives(rank, *later);
  begin_stage(rank, open);
}

/// Messages that are to travel during a stage leave first, and their overhead holds the rank up.
void Timeline::begin_stage(Rank rank, OpenStage& open) {
  RankState& state = ranks_[rank];
  for (OpenStage* later : open.sends_for) {
    if (later->ports[rank].has_sent) continue;
    send(rank, *later);
    const double sending_s = later->plan.sending_s[rank];
    if (sending_s == 0) continue;
    const auto repeats = static_cast<double>(open.stage.repeats);
    book(rank, later->stage.activity, repeats * sending_s);
    state.skipped_s += (repeats - 1) * sending_s;
    return schedule(now_s_ + sending_s, Event::Kind::begin_stage, rank, &open);
  }
  state.entered_s = now_s_;
  if (has_messages(open.stage)) {
    open.ports[rank].entered = true;
    open.stage.kind == Stage::Kind::exchange && !open.ports[rank].has_sent ? send(rank, open)
                                                                           : wake_if_ready(rank, open);
  } else if (open.stage.kind == Stage::Kind::pause && open.stage.joins_all) {
    if (++open.ranks_in < ranks_.size()) return;
    for (Rank each = 0; each < ranks_.size(); ++each)
      schedule(now_s_ + open.stage.pause_s[each], Event::Kind::leave_stage, each, &open);
  } else if (open.stage.kind == Stage::Kind::pause) {
    schedule(now_s_ + (open.stage.pause_s.empty() ? 0 : open.stage.pause_s[rank]), Event::Kind::leave_stage,
             rank, &open);
  } else if (machine_.must_simulate_compute() && open.stage.flops[rank] > 0) {
    machine_.start_compute(host_of_rank_[rank], open.stage.flops[rank],
                           ticket_for(Event::Kind::leave_stage, rank, &open));
  } else {
    schedule(now_s_ + open.stage.flops[rank] / speed_of_rank_[rank], Event::Kind::leave_stage, rank, &open);
  }
}

void Timeline::leave_stage(Rank rank, OpenStage& open) {
  RankState& state = ranks_[rank];
  OpenLap& current = lap_of(rank);
  const double spent_s = now_s_ - state.entered_s;
  const double heard_s = open.ports.empty() ? 0 : open.ports[rank].heard_s;
  const double idle_s = open.stage.activity == Activity::communication
                            ? std::clamp(heard_s - state.entered_s, 0.0, spent_s)
                            : 0;
  const auto repeats = static_cast<double>(open.stage.repeats);
  if (state.stage == 0) {
    current.lap.released_s[rank] = now_s_;
  } else {
    book(rank, Activity::idle, repeats * idle_s);
    book(rank, open.stage.activity, repeats * (spent_s - idle_s));
  }
  state.skipped_s += (repeats - 1) * spent_s;
  state.cause_s = open.stage.kind == Stage::Kind::relay ? open.ports[rank].cause_s : now_s_;
  if (++state.stage < current.stages.size()) return enter_stage(rank);
  current.lap.end_s[rank] = now_s_ + state.skipped_s;
  if (--current.ranks_left == 0) {
    --open_laps_;
    open_size_ -= current.size;
  }
  state.stage = 0;
  ++state.lap < laps_taken_ + laps_.size() ? enter_stage(rank) : waiting_.push_back(rank);
}

void Timeline::send(Rank rank, OpenStage& open) {
  const ExchangePlan& plan = open.plan;
  Port& port = open.ports[rank];
  port.sent_s = now_s_;
  port.cause_s =
      open.stage.kind == Stage::Kind::relay ? std::max(ranks_[rank].cause_s, port.heard_s) : now_s_;
  port.sends_done_s = now_s_ + plan.sending_s[rank];
  for (std::uint32_t i = plan.first_bundle[rank]; i < plan.first_bundle[rank + 1]; ++i) {
    const ExchangePlan::Bundle& bundle = plan.bundles[i];
    std::uint32_t waiting = 0;
    for (std::uint32_t message = bundle.first_message; message < bundle.end_message; ++message) {
      if (!must_wait(open.stage.messages[message], open)) continue;
      open.ports[open.stage.messages[message].to].held_bundles.push_back(i);
      ++waiting;
    }
    // The bundle's messages would start one by one, so it starts with the middle one.
    open.posts_left[i] = waiting - std::min(waiting, (bundle.end_message - bundle.first_message) / 2);
    if (open.posts_left[i] == 0) launch(i, open);
  }
  port.has_sent = true;
  wake_if_ready(rank, open);
}

bool Timeline::must_wait(const Message& message, const OpenStage& open) const {
  return !open.ports[message.to].posted_s && message.bytes_of_each() >= network_.eager_below_bytes;
}

void Timeline::post_receives(Rank rank, OpenStage& open) {
  Port& port = open.ports[rank];
  port.posted_s = now_s_;
  for (const std::uint32_t bundle : std::exchange(port.held_bundles, {})) {
    if (open.posts_left[bundle] > 0 && --open.posts_left[bundle] == 0) launch(bundle, open);
  }
  for (const std::uint32_t message : std::exchange(port.held_messages, {})) deliver_message(message, open);
}

void Timeline::launch(std::uint32_t bundle, OpenStage& open) {
  const ExchangePlan::Bundle& planned = open.plan.bundles[bundle];
  if (planned.first_flow == planned.end_flow) return deliver(bundle, open);
  const double sent_s =
      open.ports[open.stage.messages[planned.first_message].from].sent_s + planned.overhead_s;
  const double resolution_s = open.plan.resolution_s;
  double start_s = std::max(now_s_, sent_s) + planned.latency_s;
  if (resolution_s > 0) start_s = std::max(now_s_, std::round(start_s / resolution_s) * resolution_s);
  schedule(start_s, Event::Kind::start_flows, bundle, &open);
}

void Timeline::start_flows(std::uint32_t bundle, OpenStage& open) {
  const ExchangePlan::Bundle& planned = open.plan.bundles[bundle];
  const std::uint32_t from_host = host_of_rank_[open.stage.messages[planned.first_message].from];
  open.flows_left[bundle] = planned.end_flow - planned.first_flow;
  machine_.set_resolution(open.plan.resolution_s);
  for (std::uint32_t i = planned.first_flow; i < planned.end_flow; ++i) {
    const ExchangePlan::Flow& flow = open.plan.flows[i];
    machine_.start_flow(from_host, flow.to_host, flow.wire_bytes, flow.weight,
                        ticket_for(Event::Kind::flow_ends, bundle, &open));
  }
}

void Timeline::deliver(std::uint32_t bundle, OpenStage& open) {
  const ExchangePlan::Bundle& planned = open.plan.bundles[bundle];
  for (std::uint32_t i = planned.first_message; i < planned.end_message; ++i) {
    const Message& message = open.stage.messages[i];
    must_wait(message, open) ? open.ports[message.to].held_messages.push_back(i) : deliver_message(i, open);
  }
}

void Timeline::deliver_message(std::uint32_t index, OpenStage& open) {
  const Message& message = open.stage.messages[index];
  const double bytes = message.bytes_of_each();
  Port& sender = open.ports[message.from];
  Port& receiver = open.ports[message.to];
  const ExchangePlan::Alone& alone = open.plan.alone[index];
  const double posted_s = bytes < network_.eager_below_bytes ? 0 : receiver.posted_s.value_or(0);
  const double arrival_s = std::max(
      now_s_, std::max(sender.sent_s + alone.overhead_s, posted_s) + alone.latency_s + alone.transfer_s);
  receiver.received_s = std::max(receiver.received_s, arrival_s);
  receiver.heard_s = std::max(receiver.heard_s, sender.cause_s);
  if (bytes >= network_.detached_below_bytes) {
    sender.sends_done_s = std::max(sender.sends_done_s, arrival_s);
    if (--sender.blocking_sends_left == 0 && sender.has_sent) wake_if_ready(message.from, open);
  } else if (const SizeTable& overhead_s = planner_.overheads_of(message.to).receive_s; !overhead_s.empty()) {
    receiver.receipts.emplace_back(arrival_s, message.count * overhead_s.at(bytes));
  }
  if (--receiver.receives_left == 0) wake_if_ready(message.to, open);
}

/// Schedules the rank's next move, once the times of all that it waits for are known.
void Timeline::wake_if_ready(Rank rank, OpenStage& open) {
  Port& port = open.ports[rank];
  const bool sends_next = open.stage.kind == Stage::Kind::relay && !port.has_sent;
  if (!port.entered || port.receives_left > 0 ||
      (!sends_next && (!port.has_sent || port.blocking_sends_left > 0)))
    return;

  double ready_s =
      std::max(ranks_[rank].entered_s, port.has_sent ? port.sent_s + open.plan.sending_s[rank] : 0);
  std::ranges::sort(port.receipts);
  for (const auto& [arrival_s, overhead_s] : std::exchange(port.receipts, {}))
    ready_s = std::max(ready_s, arrival_s) + overhead_s;
  ready_s = std::max({ready_s, now_s_, port.received_s, port.sends_done_s});
  schedule(ready_s, sends_next ? Event::Kind::send : Event::Kind::leave_stage, rank, &open);
}

}  // namespace ballast
