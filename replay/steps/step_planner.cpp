#include "replay/steps/step_planner.hpp"

#include <numeric>

#include "balance/compute_only.hpp"
#include "balance/protocol.hpp"
#include "replay/steps/rebalance.hpp"

namespace ballast {
namespace {

std::vector<std::size_t> pinned_cells(const Header& header, const Step& step) {
  std::vector<std::size_t> cells;
  for (std::size_t cell = 0; header.pinned && cell < step.cells.size(); ++cell) {
    if (header.pinned->overlap(header.grid.extent(0, step.cells[cell][0]))) cells.push_back(cell);
  }
  return cells;
}

void append_news(std::vector<double> entries, double entry_bytes, std::vector<Stage>& stages) {
  for (double& count : entries) count *= entry_bytes;
  append_collective(entries, Activity::balancing, stages);
}

}  // namespace

StepPlanner::StepPlanner(const Policy& policy, StepWindow& window, Placer& placer)
    : policy_(&policy),
      window_(&window),
      placer_(&placer),
      ranks_(placer.options().speeds_flops_per_s.size()),
      owners_(window.header(), policy.ownership,
              {window.header().grid, window.now().cells, ranks_, policy.rank_grid}, ranks_),
      holdings_(policy.initial_placement == InitialPlacement::round_robin
                    ? owners_.deal(window.now())
                    : owners_.assign(window.now(), placer.place_first(window.header(), window.now()))),
      boards_(window.header().boards.size()) {}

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

PlannedStep StepPlanner::plan(bool rebalances, std::span<const double> compute_s, bool with_tiles) {
  PlannedStep planned{.record = {.rebalanced = rebalances}, .ranks = std::vector<RankRecord>(ranks_)};
  append_exchange(std::exchange(late_hand_over_, {}), Activity::communication, 0, planned.stages);
  if (rebalances) {
    const bool by_agent =
        balancer_kind(policy_->balancer).sight == Sight::agents && window_->header().follows_agents;
    const bool is_sampled = window_->header().sampled;
    if (is_sampled) agents_before_ = agents_now();
    by_agent ? rebalance_agents(is_sampled ? coming_compute_s() : compute_s, planned)
             : rebalance_cells(planned);
  }
  agents_before_ = agents_now();

  if (with_tiles)
    planned.tiles = tiles_of(window_->index(), window_->header().grid, window_->now(), holdings_);
  const std::size_t first_phase_stage = planned.stages.size();
  Neighbourhoods near;
  append_phases(near, planned);
  append_step_end(near, spread_over_span(first_phase_stage, planned), planned.stages);
  steps_since_placing_ += window_->now().span_steps;
  return planned;
}

/// The first of the steps lines the ranks up, and the last hands agents over. Those between are all alike.
std::size_t StepPlanner::spread_over_span(std::size_t first_phase_stage, PlannedStep& planned) const {
  const std::uint64_t span = window_->now().span_steps;
  if (span == 1) return first_phase_stage;
  for (RankRecord& rank : planned.ranks) {
    for (double* amount : {&rank.own_flops, &rank.scan_flops, &rank.messages, &rank.external_messages})
      *amount *= static_cast<double>(span);
  }
  std::vector<Stage> plain(planned.stages.begin() + static_cast<std::ptrdiff_t>(first_phase_stage),
                           planned.stages.end());
  append_collective(std::vector<double>(ranks_, sizeof(CensusHead)), Activity::communication, plain);
  for (const std::uint64_t repeats : {std::uint64_t{1}, span - 2}) {
    if (repeats == 0) continue;
    for (Stage& stage : plain) stage.repeats = repeats;
    planned.stages.insert(planned.stages.begin() + static_cast<std::ptrdiff_t>(first_phase_stage),
                          plain.begin(), plain.end());
    first_phase_stage += plain.size();
  }
  return first_phase_stage;
}

Placement StepPlanner::partition(const Hypergraph& graph, const Placement& current,
                                 std::span<const std::size_t> sums, PlannedStep& planned) {
  Placer::Result result = placer_->place(
      graph, current, std::max(std::exchange(steps_since_placing_, 0), window_->now().span_steps), sums);
  planned.stages.push_back(
      {.kind = Stage::Kind::pause, .activity = Activity::balancing, .pause_s = result.duration_s});
  return std::move(result.placement);
}

void StepPlanner::rebalance_cells(PlannedStep& planned) {
  const Header& header = window_->header();
  const Step& before = header.sampled ? window_->now() : window_->before();
  const Step& now = window_->now();
  const Placement current = main_holders(now, holdings_);
  if (policy_->ownership == Ownership::agent) {
    append_news(holdings_.cells_by_rank(ranks_), sizeof(CellCount), planned.stages);
    append_migration(plan_migration(holdings_, current, ranks_), planned.stages, planned.ranks);
  }

  Hypergraph graph = whole_hypergraph(now.cells, {});
  if (balancer_kind(policy_->balancer).sight >= Sight::traffic) {
    graph.edges = window_->zones(header.widest_reach());
    graph.links = expected_links(before, now);
  }
  weigh(graph, header.sampled ? now.loads : expected_loads(header, before, now), header.boards, boards_,
        policy_->messages);
  const std::vector<std::size_t> pinned = pinned_cells(header, now);
  for (const std::size_t cell : pinned) graph.work_flops[cell] = 0;
  // The ranks first add up the boards' totals and the links' messages, and then the pins and the work.
  const std::array<std::size_t, 2> sums{
      boards_.size() * sizeof(BoardTotals) / sizeof(double) + before.links.size(), 2};
  Placement placement = partition(graph, current, sums, planned);
  for (const std::size_t cell : pinned) placement[cell] = current[cell];

  MigrationPlan plan = plan_migration(hold_cells(now, current), placement, ranks_);
  append_news(plan.news_entries, sizeof(CellTransfer), planned.stages);
  append_migration(std::move(plan), planned.stages, planned.ranks);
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
  append_news(plan.news_entries, sizeof(CellTransfer), planned.stages);
  append_migration(std::move(plan), planned.stages, planned.ranks);
  holdings_ = hold_agents(window_->now(), std::move(placement));
}

const Neighbourhood& StepPlanner::neighbourhood(std::int32_t reach, Neighbourhoods& known) const {
  return known.try_emplace(reach, holdings_, window_->zones(reach), ranks_).first->second;
}

/// Books a board's messages, adds its scan to the phase that reads it, and returns what it sends.
std::vector<Message> StepPlanner::use_board(std::size_t board, const LoadTable& loads, Neighbourhoods& near,
                                            std::vector<Stage>& phases, PlannedStep& planned) {
  const Header& header = window_->header();
  const Step& step = window_->now();
  const BoardInfo& info = header.boards[board];
  const Columns& columns = loads.columns();
  BoardTraffic traffic;
  if (policy_->messages == Delivery::broadcast || info.global) {
    traffic = broadcast(loads, board);
  } else {
    traffic = info.linked ? along_links(step, holdings_, board, ranks_)
                          : neighbourhood(header.grid.reach(info.range), near).filtered(board);
  }

  double all_looks = 0;
  for (Rank rank = 0; rank < ranks_; ++rank) {
    const double looks = loads[rank][columns.readers(board)] * traffic.visible[rank];
    const double scan_flops = looks * step.scan_flops[board];
    phases[info.reading_phase].flops[rank] += scan_flops;
    all_looks += looks;
    planned.ranks[rank].scan_flops += scan_flops;
    planned.ranks[rank].messages += loads[rank][columns.messages(board)];
    planned.ranks[rank].external_messages += traffic.external[rank];
  }
  boards_[board] = {loads.total(columns.readers(board)), loads.total(columns.messages(board)),
                    all_looks * header.effort_per_look.value_or(step.scan_flops[board])};
  planned.record.even_scan_flops +=
      even_scan_flops(boards_[board], step.scan_flops[board], policy_->messages, ranks_);

  // Nothing says that an imported simulation tells a neighbour that it has no news.
  if (!header.follows_agents) {
    std::erase_if(traffic.messages, [&](const Message& message) {
      return message.bytes == 0 && traffic.external[message.from] == 0;
    });
  }
  return std::move(traffic.messages);
}

void StepPlanner::append_phases(Neighbourhoods& near, PlannedStep& planned) {
  const Header& header = window_->header();
  const LoadTable loads = holdings_.loads_by_rank(ranks_);
  const std::vector<double> cells = holdings_.cells_by_rank(ranks_);
  std::vector<Stage> phases(header.phases.size());
  for (Rank rank = 0; rank < ranks_; ++rank) {
    for (std::size_t phase = 0; phase < phases.size(); ++phase)
      phases[phase].flops.push_back(loads[rank][Columns::flops(phase)]);
    RankRecord& record = planned.ranks[rank];
    record.agents = loads[rank][Columns::agents];
    record.cells = cells[rank];
    record.own_flops = loads.own_flops(rank);
  }

  std::vector<std::vector<Message>> messages;
  for (std::size_t board = 0; board < header.boards.size(); ++board)
    messages.push_back(use_board(board, loads, near, phases, planned));
  const std::size_t first_phase_stage = planned.stages.size();
  for (std::size_t phase = 0; phase < phases.size(); ++phase) {
    planned.stages.push_back(std::move(phases[phase]));
    for (std::size_t board = 0; board < header.boards.size(); ++board) {
      if (header.boards[board].posting_phase == phase)
        append_exchange(std::move(messages[board]), Activity::communication, first_phase_stage,
                        planned.stages);
    }
  }
}

/// The hand-over and the census, whose sizes depend on where the agents are in the next step.
void StepPlanner::append_step_end(Neighbourhoods& near, std::size_t first_phase_stage,
                                  std::vector<Stage>& stages) {
  const Header& header = window_->header();
  const Step& now = window_->now();
  std::vector<double> census(ranks_, sizeof(CensusHead));
  if (const std::optional<Step>& next = window_->next()) {
    Holdings upcoming = owners_.follow(now, holdings_, *next);
    if (keeps_directory(*policy_)) census = census_bytes(now, holdings_, *next, upcoming, ranks_);
    if ((header.follows_agents || header.counts_moves) && policy_->ownership == Ownership::cell) {
      HandOver crossing = hand_over(neighbourhood(header.widest_reach(), near).pairs(), now, holdings_.rank,
                                    *next, upcoming.rank);
      append_exchange(std::move(crossing.early), Activity::communication, first_phase_stage, stages);
      late_hand_over_ = std::move(crossing.late);
      for (const Rank rank : crossing.claims) census[rank] += sizeof(CellCount);
    }
    holdings_ = std::move(upcoming);
  }
  append_collective(census, Activity::communication, stages);
}

}  // namespace ballast
