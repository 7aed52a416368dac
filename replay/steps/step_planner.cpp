#include "replay/steps/step_planner.hpp"

#include <numeric>

#include "balance/compute_only.hpp"
#include "balance/partition_cost.hpp"
#include "balance/protocol.hpp"
#include "replay/steps/collectives.hpp"
#include "replay/steps/recorded_order.hpp"

namespace ballast {
namespace {

std::vector<std::size_t> pinned_cells(const Header& header, const Step& step) {
  std::vector<std::size_t> cells;
  for (std::size_t cell = 0; header.pinned && cell < step.cells.size(); ++cell) {
    if (header.pinned->overlap(header.grid.extent(0, step.cells[cell][0]))) cells.push_back(cell);
  }
  return cells;
}

void append_announcement(std::vector<double> entries, double entry_bytes, std::vector<Stage>& stages) {
  for (double& count : entries) count *= entry_bytes;
  append_collective(entries, Activity::balancing, stages);
}

void append_moves(const MigrationPlan& plan, std::vector<Stage>& stages) {
  const std::vector<double>& entries = plan.announced_moves;
  append_announcement(entries, sizeof(CellTransfer), stages);
  stages.push_back({.activity = Activity::migration,
                    .flops = std::vector(entries.size(), announcement_flops(std::accumulate(
                                                             entries.begin(), entries.end(), 0.0)))});
}

/// Agents that keep their ranks turn up anywhere, so ranks can filter by range only if all say where theirs
/// are.
bool needs_directory(const Header& header, const Policy& policy) {
  return policy.ownership == Ownership::agent && policy.messages == Delivery::filtered &&
         header.follows_agents &&
         std::ranges::any_of(header.boards, [](const BoardInfo& board) { return !board.global; });
}

Placement holders(const Step& step, const Holdings& holdings) {
  return holdings.rank.size() == holdings.cells() ? holdings.rank : main_holders(step, holdings);
}

}  // namespace

StepPlanner::StepPlanner(const Policy& policy, StepWindow& window, Placer& placer)
    : StepPlanner(policy, window, placer,
                  {window.header(), window.engine(), policy, placer.options().speeds_flops_per_s.size()}) {}

StepPlanner::StepPlanner(const Policy& policy, StepWindow& window, Placer& placer, const Start& start)
    : policy_(&policy),
      window_(&window),
      engine_(&window.engine()),
      placer_(&placer),
      ranks_(placer.options().speeds_flops_per_s.size()),
      ends_in_load_exchange_(engine_->has_load_exchange || needs_directory(window.header(), policy)),
      owners_(window.header(), policy.ownership, engine_->agents,
              first_cuts(window.header(), window.now(), *engine_, start, ranks_), ranks_),
      holdings_(hold_first(start)),
      contacts_(engine_->costs, window.header().flops_per_second(), placer.options().network, ranks_),
      boards_(window.header().boards.size()) {
  if (engine_->looks_up_via_home)
    homes_ = std::make_shared<Homes>(Homes{window.now().cells, holders(window.now(), holdings_)});
}

Holdings StepPlanner::hold_first(const Start& start) {
  const Step& first = window_->now();
  if (TiledDomain::serves(window_->header(), *engine_, *policy_, start))
    return tiles_.emplace(window_->header(), owners_.blocks(), ranks_).hold(first);
  if (start.placement == InitialPlacement::recorded) return owners_.as_recorded(first);
  if (start.placement == InitialPlacement::round_robin) return owners_.deal(first);
  if (start.placement == InitialPlacement::phg)
    return owners_.assign(first, placer_->place_first(window_->header(), first));
  return owners_.cut(first, engine_->first_cuts == Cuts::widened_xy);
}

std::vector<double> StepPlanner::agents_now() const {
  std::vector<double> agents(ranks_);
  for (std::size_t share = 0; share < holdings_.rank.size(); ++share)
    agents[holdings_.rank[share]] += holdings_.loads[share][Columns::agents];
  return agents;
}

std::vector<double> StepPlanner::coming_compute_s() const {
  std::vector<double> seconds(ranks_);
  for (std::size_t share = 0; share < holdings_.rank.size(); ++share) {
    const Rank rank = holdings_.rank[share];
    seconds[rank] += static_cast<double>(window_->now().span_steps) * holdings_.loads.own_flops(share) /
                     placer_->options().speeds_flops_per_s[rank];
  }
  return seconds;
}

std::vector<Stage> StepPlanner::share_loads() {
  std::vector<Stage> stages;
  append_collective(std::vector<double>(ranks_, sizeof(LoadReport)), Activity::communication, stages);
  if (ranks_ <= engine_->direct_gather_ranks) {
    // Rank 0 connects once the ranks have come, between the way up and the way down.
    Stage down = std::move(stages.back());
    stages.pop_back();
    contacts_.connect_to_root(stages);
    down.posted_stages_before = stages.size();
    stages.push_back(std::move(down));
  }
  add_heads(stages);
  return stages;
}

void StepPlanner::add_heads(std::vector<Stage>& stages) const {
  for (Stage& stage : stages) {
    for (Message& message : stage.messages)
      message.bytes += message.count * engine_->boards.packet_head_bytes;
  }
}

PlannedStep StepPlanner::plan(bool rebalances, std::span<const double> compute_s, bool with_tiles) {
  PlannedStep planned{.record = {.rebalanced = rebalances},
                      .ranks = std::vector<RankRecord>(ranks_),
                      .data_bytes = std::vector<double>(ranks_),
                      .is_last = !window_->next()};
  append_exchange(std::exchange(late_hand_over_, {}), Activity::communication, 0, planned.stages);
  if (rebalances) rebalance(compute_s, planned);
  agents_before_ = agents_now();

  if (with_tiles)
    planned.tiles = tiles_of(window_->index(), window_->header().grid, window_->now(), holdings_);
  std::optional<Ghosts> ghosts;
  if (tiles_) std::tie(holdings_, ghosts) = tiles_->halfway(window_->now(), window_->next());
  Phases phases(*window_, policy_->messages, owners_, holdings_, planned, std::move(ghosts));
  boards_ = phases.totals();
  std::ranges::transform(phases.data_bytes(), planned.data_bytes, planned.data_bytes.begin(),
                         std::ranges::max);
  // The first step's connections belong to the start-up, which is left out.
  std::vector<Stage> start_up;
  if (contacts_.matter())
    contacts_.connect(phases.packets(), Activity::communication,
                      steps_done_ == 0 && !rebalances ? start_up : planned.stages);

  std::vector<Stage> row = window_->header().orders_calls && policy_->messages == Delivery::filtered
                               ? stages_in_recorded_order(window_->now(), holdings_, contacts_, ranks_)
                               : phases.stages(contacts_);
  if (window_->now().span_steps > 1) spread_over_span(row, planned);
  const std::size_t first_phase_stage = planned.stages.size();
  std::ranges::move(row, std::back_inserter(planned.stages));
  append_step_end(phases, first_phase_stage, planned.stages);
  add_heads(planned.stages);
  steps_done_ += window_->now().span_steps;
  steps_since_placing_ += window_->now().span_steps;
  return planned;
}

/// The first of the steps lines the ranks up, and the last hands agents over. Those between are all alike.
void StepPlanner::spread_over_span(std::vector<Stage> row, PlannedStep& planned) const {
  const std::uint64_t span = window_->now().span_steps;
  for (RankRecord& rank : planned.ranks) {
    for (double* amount :
         {&rank.own_flops, &rank.scan_flops, &rank.messages, &rank.external_messages, &rank.sent_bytes})
      *amount *= static_cast<double>(span);
  }
  for (const Collective& collective : engine_->each_step)
    append_rounds(collective, collective.every_steps == 1 ? 1 : 0, ranks_, row);
  if (ends_in_load_exchange_)
    append_collective(std::vector<double>(ranks_, sizeof(LoadReport)), Activity::communication, row);
  const std::uint64_t cycle_length = cycle_steps();
  std::vector<Stage> cycle;
  for (std::uint64_t step = 0; step < cycle_length; ++step) cycle.insert(cycle.end(), row.begin(), row.end());
  for (const Collective& collective : engine_->each_step)
    append_rounds(collective, cycle_length > 1 && collective.every_steps == cycle_length ? 1 : 0, ranks_,
                  cycle);
  for (const std::uint64_t repeats : {std::uint64_t{1}, (span - 1) / cycle_length - 1}) {
    if (repeats == 0) continue;
    for (Stage& stage : cycle) stage.repeats = repeats;
    planned.stages.insert(planned.stages.end(), cycle.begin(), cycle.end());
  }
  for (std::uint64_t step = 0; step < (span - 1) % cycle_length; ++step)
    planned.stages.insert(planned.stages.end(), row.begin(), row.end());
}

std::uint64_t StepPlanner::cycle_steps() const {
  constexpr std::uint64_t longest_cycle_steps = 4;
  std::uint64_t shortest = UINT64_MAX;
  for (const Collective& collective : engine_->each_step)
    shortest = std::min(shortest, collective.every_steps);
  return shortest <= longest_cycle_steps && shortest < window_->now().span_steps ? shortest : 1;
}

std::uint64_t StepPlanner::times_in_span(std::uint64_t every_steps) const {
  return every_steps == 0
             ? 0
             : (steps_done_ + window_->now().span_steps) / every_steps - steps_done_ / every_steps;
}

Placement StepPlanner::partition(const Hypergraph& graph, const Placement& current,
                                 std::span<const std::size_t> sums, PlannedStep& planned) {
  Placer::Result result = placer_->place(
      graph, current, std::max(std::exchange(steps_since_placing_, 0), window_->now().span_steps), sums);
  planned.stages.push_back({.kind = Stage::Kind::pause,
                            .activity = Activity::balancing,
                            .pause_s = std::move(result.messages_s),
                            .joins_all = true});
  planned.stages.push_back({.activity = Activity::balancing, .flops = std::vector(ranks_, result.flops)});
  return std::move(result.placement);
}

void StepPlanner::migrate(MigrationPlan plan, PlannedStep& planned) {
  for (Rank rank = 0; rank < ranks_; ++rank)
    planned.data_bytes[rank] = std::max(planned.data_bytes[rank],
                                        plan.bytes_before[rank] + plan.bytes_out[rank] + plan.bytes_in[rank]);
  contacts_.connect(plan.messages, Activity::migration, planned.stages);
  append_migration(std::move(plan), engine_->costs.moved_object_s * window_->header().flops_per_second(),
                   planned.stages, planned.ranks);
}

void StepPlanner::look_up_moved(const Placement& before, const Placement& now, PlannedStep& planned) {
  const std::vector<std::uint32_t> first = match_cells(window_->now().cells, homes_->cells);
  Placement home = before;
  for (std::size_t cell = 0; cell < home.size(); ++cell) {
    if (first[cell] != absent) home[cell] = homes_->placement[first[cell]];
  }
  contacts_.connect(lookups_via_home(window_->now(), home, before, now), Activity::migration, planned.stages);
}

void StepPlanner::rebalance(std::span<const double> compute_s, PlannedStep& planned) {
  if (tiles_ && engine_->bisects_widest && engine_->balances_agents && policy_->balancer == "rcb")
    return rebalance_tiles(*tiles_, planned);
  tiles_.reset();
  const bool by_agent =
      balancer_kind(policy_->balancer).sight == Sight::agents && window_->header().follows_agents;
  const bool is_sampled = window_->header().sampled;
  if (is_sampled) agents_before_ = agents_now();
  by_agent ? rebalance_agents(is_sampled ? coming_compute_s() : compute_s, planned)
           : rebalance_cells(planned);
}

void StepPlanner::rebalance_tiles(TiledDomain& tiles, PlannedStep& planned) {
  tiles.bisect(window_->now(), planned.stages);
  const Holdings before = std::exchange(holdings_, tiles.hold(window_->now()));
  migrate(plan_agent_migration(window_->now(), before.rank_of_agent, holdings_.rank_of_agent, ranks_),
          planned);
}

void StepPlanner::rebalance_cells(PlannedStep& planned) {
  const Header& header = window_->header();
  const Step& before = header.sampled ? window_->now() : window_->before();
  const Step& now = window_->now();
  const Placement current = main_holders(now, holdings_);
  if (policy_->ownership == Ownership::agent) {
    append_announcement(holdings_.cells_by_rank(ranks_), sizeof(CellCount), planned.stages);
    migrate(plan_migration(holdings_, current, ranks_), planned);
    holdings_ = hold_cells(now, current);
  }

  Hypergraph graph = whole_hypergraph(now.cells, {});
  if (balancer_kind(policy_->balancer).sight >= Sight::traffic) {
    graph.edges = window_->zones(header.widest_reach());
    graph.links = expected_links(before, now);
  }
  weigh(graph, header.sampled ? now.loads : expected_loads(header, before, now), header.boards, boards_,
        policy_->messages);
  if (const double agents = now.loads.total(Columns::agents); engine_->balances_agents && agents > 0) {
    const double flops_of_each =
        std::accumulate(graph.work_flops.begin(), graph.work_flops.end(), 0.0) / agents;
    for (std::size_t cell = 0; cell < graph.size(); ++cell)
      graph.work_flops[cell] = flops_of_each * now.loads[cell][Columns::agents];
  }
  const std::vector<std::size_t> pinned = pinned_cells(header, now);
  for (const std::size_t cell : pinned) graph.work_flops[cell] = 0;
  // The ranks first add up the boards' totals and the links' messages, and then the pins and the work.
  const std::array<std::size_t, 2> sums{
      boards_.size() * sizeof(BoardTotals) / sizeof(double) + before.links.size(), 2};
  Placement placement = partition(graph, current, sums, planned);
  for (const std::size_t cell : pinned) placement[cell] = current[cell];

  MigrationPlan plan = plan_migration(holdings_, placement, ranks_);
  append_moves(plan, planned.stages);
  migrate(std::move(plan), planned);
  if (homes_) look_up_moved(current, placement, planned);
  holdings_ = owners_.assign(now, placement);

  planned.record.pins = graph.pins();
  if (graph.size() == 0) return;
  planned.record.heaviest_cell_share =
      heaviest_cell_share(std::ranges::max(graph.work_flops),
                          std::accumulate(graph.work_flops.begin(), graph.work_flops.end(), 0.0),
                          placer_->options().speeds_flops_per_s);
}

void StepPlanner::rebalance_agents(std::span<const double> compute_s, PlannedStep& planned) {
  const Placement& current = holdings_.rank_of_agent;
  Placement placement =
      partition(agent_vertices(current, compute_s, agents_before_, placer_->options().speeds_flops_per_s),
                current, {}, planned);
  MigrationPlan plan = plan_agent_migration(window_->now(), current, placement, ranks_);
  append_moves(plan, planned.stages);
  migrate(std::move(plan), planned);
  holdings_ = owners_.assign_agents(window_->now(), std::move(placement));
}

void StepPlanner::append_hand_over(Phases& phases, const Holdings& upcoming, std::size_t first_phase_stage,
                                   std::vector<double>& load_exchange, std::vector<Stage>& stages) {
  const Step& ending = window_->now();
  const Step& coming = window_->next().value();
  HandOver crossing =
      hand_over(phases.neighbours(), ending, holders(ending, holdings_), coming, holders(coming, upcoming));
  if (ends_in_load_exchange_) {
    late_hand_over_ = std::move(crossing.late);
    for (const Rank rank : crossing.claims) load_exchange[rank] += sizeof(CellCount);
  } else {
    std::ranges::copy(crossing.late, std::back_inserter(crossing.early));
    crossing.early = pack_by_pair(std::move(crossing.early));
    if (engine_->boards.empty_packets == EmptyPackets::none)
      std::erase_if(crossing.early, [](const Message& message) { return message.bytes == 0; });
  }
  contacts_.handle(crossing.early, stages);
  append_exchange(std::move(crossing.early), Activity::communication,
                  engine_->boards.overlap == Overlap::receiving ? first_phase_stage : stages.size(), stages);
}

/// The hand-over and the load exchange have sizes that depend on where the agents are in the next step.
void StepPlanner::append_step_end(Phases& phases, std::size_t first_phase_stage, std::vector<Stage>& stages) {
  const Header& header = window_->header();
  const Step& now = window_->now();
  std::vector<double> load_exchange(ranks_, sizeof(LoadReport));
  phases.append_rebuilds(times_in_span(engine_->boards.rebuild_steps), stages);
  if (const std::optional<Step>& next = window_->next(); next && tiles_) {
    holdings_ = tiles_->hold(*next);
  } else if (next) {
    Holdings upcoming = owners_.follow(now, holdings_, *next);
    if (ends_in_load_exchange_ && keeps_directory(*policy_))
      load_exchange = load_exchange_bytes(now, holdings_, *next, upcoming, ranks_);
    if ((header.follows_agents || header.counts_moves) && policy_->ownership == Ownership::cell)
      append_hand_over(phases, upcoming, first_phase_stage, load_exchange, stages);
    holdings_ = std::move(upcoming);
  }
  for (const Collective& collective : engine_->each_step) {
    // The rare ones of a span all come at its end.
    const std::uint64_t every = collective.every_steps;
    append_rounds(collective,
                  times_in_span(every) - (every == cycle_steps() ? (now.span_steps - 1) / every : 0), ranks_,
                  stages);
  }
  if (ends_in_load_exchange_) append_collective(load_exchange, Activity::communication, stages);
}

}  // namespace ballast
