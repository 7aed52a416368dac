#include "replay/run.hpp"

#include <map>
#include <numeric>
#include <utility>

#include "balance/first_placement.hpp"
#include "balance/protocol.hpp"
#include "balance/trigger.hpp"
#include "replay/owners.hpp"
#include "replay/rebalance.hpp"
#include "replay/timeline.hpp"
#include "replay/traffic.hpp"
#include "traces/regrid.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {
namespace {

std::vector<double> agents_by_rank(const Holdings& holdings, std::size_t ranks) {
  std::vector<double> agents(ranks);
  for (std::size_t share = 0; share < holdings.rank.size(); ++share)
    agents[holdings.rank[share]] += holdings.loads[share][Columns::agents];
  return agents;
}

/// Turns a trace and a policy into the stages that the live engine would go through.
class TraceScript : public Script {
 public:
  TraceScript(const Scenario& scenario, Partitioner& partitioner, const StepSink& sink)
      : policy_(scenario.policy),
        speeds_(scenario.allocation.speed_of_rank()),
        ranks_(speeds_.size()),
        partitioner_(partitioner),
        sink_(sink),
        reader_(scenario.trace, policy_.ownership == Ownership::agent || policy_.can_rebalance()
                                    ? Detail::agents
                                    : Detail::cells),
        regridder_(reader_.header().grid, policy_.grid_size.value_or(reader_.header().grid.cell_size)),
        header_(reader_.header()),
        trigger_(make_trigger(policy_)),
        boards_(header_.boards.size()) {
    header_.grid = regridder_.grid();
  }

  std::vector<Stage> next_step(std::span<const double> compute_s) override {
    if (steps_begun_ == reader_.steps()) return {};
    stages_.clear();
    open_.push_back({{}, std::vector<RankRecord>(ranks_)});
    steps_begun_ == 0 ? start() : change_over(compute_s);
    append_phases();
    append_step_end();
    ++steps_begun_;
    return std::move(stages_);
  }

  void step_done(std::span<const TimeSplit> times, std::span<const double> end_s) override {
    auto& [step, ranks] = open_.front();
    for (Rank rank = 0; rank < ranks_; ++rank) {
      ranks[rank].time = times[rank];
      ranks[rank].end_s = end_s[rank];
    }
    sum_up(ranks, step);
    sink_(step, ranks);
    open_.pop_front();
  }

 private:
  struct OpenRecords {
    StepRecord step;
    std::vector<RankRecord> ranks;
  };

  const Zones& zones(std::int32_t reach) {
    const auto [entry, is_new] = zones_by_reach_.try_emplace(reach);
    if (is_new) entry->second = find_zones(header_.grid, reach, step_.cells);
    return entry->second;
  }

  const Neighbourhood& neighbourhood(std::int32_t reach) {
    return neighbourhoods_.try_emplace(reach, holdings_, zones(reach), ranks_).first->second;
  }

  void start() {
    step_ = regridder_.apply(reader_.next().value());
    const GeometricBlocks blocks(header_.grid, step_.cells, ranks_, policy_.rank_grid);
    owners_ = make_owners(header_, policy_.ownership, blocks, ranks_);
    if (policy_.initial_placement == InitialPlacement::round_robin) {
      holdings_ = owners_->deal(step_);
      return;
    }
    holdings_ = owners_->assign(step_, first_placement(header_, step_, policy_, speeds_));
  }

  void change_over(std::span<const double> compute_s) {
    const std::vector<double> agents_before = agents_by_rank(holdings_, ranks_);
    const Step before = std::exchange(step_, std::move(upcoming_));
    holdings_ = std::move(upcoming_holdings_);
    if (before.cells != step_.cells) zones_by_reach_.clear();
    append_exchange(std::move(late_hand_over_), Activity::communication, 0, stages_);

    const std::size_t last_step = steps_begun_ - 1;
    const bool follows_rebalance = last_step > 0 && last_step == placed_at_step_;
    if (trigger_->fires(
            {last_step, follows_rebalance, compute_s, agents_before, agents_by_rank(holdings_, ranks_)})) {
      rebalance(before);
    }
  }

  void rebalance(const Step& before) {
    auto& [record, rank_records] = open_.back();
    const Placement current = main_holders(step_, holdings_);
    if (policy_.ownership == Ownership::agent) {
      append_news(holdings_.cells_by_rank(ranks_), sizeof(CellCount));
      append_migration(plan_migration(holdings_, current, ranks_), stages_, rank_records);
    }

    const Hypergraph graph = make_hypergraph(zones(header_.widest_reach()), expected_loads(before, step_),
                                             boards_, policy_.messages);
    const auto [placement, partition_s] =
        partitioner_.place(graph, current, steps_begun_ - std::exchange(placed_at_step_, steps_begun_));
    stages_.push_back({.kind = Stage::Kind::pause, .activity = Activity::balancing, .pause_s = partition_s});

    MigrationPlan plan = plan_migration(hold_cells(step_, current), placement, ranks_);
    append_news(plan.shares_out, sizeof(CellTransfer));
    append_migration(std::move(plan), stages_, rank_records);
    holdings_ = owners_->assign(step_, placement);
    record.rebalanced = true;
    record.pins = graph.edges.pins.size();
    if (graph.size() == 0) return;
    const double total_flops = std::accumulate(graph.work_flops.begin(), graph.work_flops.end(), 0.0);
    record.heaviest_cell_share =
        heaviest_cell_share(std::ranges::max(graph.work_flops), total_flops, speeds_);
  }

  void append_news(std::vector<double> entries, double entry_bytes) {
    for (double& count : entries) count *= entry_bytes;
    append_collective(entries, Activity::balancing, stages_);
  }

  /// Books a board's messages, adds its scan to the phase that reads it, and returns what it sends.
  std::vector<Message> use_board(std::size_t board, const LoadTable& loads, std::vector<Stage>& phases) {
    const BoardInfo& info = header_.boards[board];
    const Columns& columns = loads.columns();
    const bool filtered = policy_.messages == Delivery::filtered;
    BoardTraffic traffic =
        filtered ? neighbourhood(header_.grid.reach(info.range)).filtered(board) : broadcast(loads, board);

    auto& [record, rank_records] = open_.back();
    double all_scan_flops = 0;
    for (Rank rank = 0; rank < ranks_; ++rank) {
      const double scan_flops =
          loads[rank][columns.readers(board)] * traffic.visible[rank] * step_.scan_flops[board];
      phases[info.reading_phase].flops[rank] += scan_flops;
      all_scan_flops += scan_flops;
      rank_records[rank].scan_flops += scan_flops;
      rank_records[rank].messages += loads[rank][columns.messages(board)];
      rank_records[rank].external_messages += traffic.external[rank];
    }
    boards_[board] = {loads.total(columns.readers(board)), loads.total(columns.messages(board)),
                      all_scan_flops};
    record.even_scan_flops +=
        even_scan_flops(boards_[board], step_.scan_flops[board], policy_.messages, ranks_);

    // Nothing says that an imported simulation tells a neighbour that it has no news.
    if (!header_.follows_agents) {
      std::erase_if(traffic.messages, [&](const Message& message) {
        return message.bytes == 0 && traffic.external[message.from] == 0;
      });
    }
    return std::move(traffic.messages);
  }

  void append_phases() {
    first_phase_stage_ = stages_.size();
    neighbourhoods_.clear();
    const LoadTable loads = holdings_.loads_by_rank(ranks_);
    const std::vector<double> cells = holdings_.cells_by_rank(ranks_);
    std::vector<Stage> phases(header_.phases.size());
    for (Rank rank = 0; rank < ranks_; ++rank) {
      for (std::size_t phase = 0; phase < phases.size(); ++phase)
        phases[phase].flops.push_back(loads[rank][Columns::flops(phase)]);
      RankRecord& record = open_.back().ranks[rank];
      record.agents = loads[rank][Columns::agents];
      record.cells = cells[rank];
      record.own_flops = loads.own_flops(rank);
    }
    std::vector<std::vector<Message>> messages;
    for (std::size_t board = 0; board < header_.boards.size(); ++board)
      messages.push_back(use_board(board, loads, phases));
    for (std::size_t phase = 0; phase < phases.size(); ++phase) {
      stages_.push_back(std::move(phases[phase]));
      for (std::size_t board = 0; board < header_.boards.size(); ++board) {
        if (header_.boards[board].posting_phase == phase)
          append_exchange(std::move(messages[board]), Activity::communication, first_phase_stage_, stages_);
      }
    }
  }

  /// The hand-over and the census, whose sizes depend on where the agents are in the next step.
  void append_step_end() {
    std::vector<double> census(ranks_, sizeof(CensusHead));
    if (std::optional<Step> next = reader_.next()) {
      upcoming_ = regridder_.apply(std::move(*next));
      upcoming_holdings_ = owners_->follow(step_, upcoming_);
      if (keeps_directory(policy_))
        census = census_bytes(step_, holdings_, upcoming_, upcoming_holdings_, ranks_);
      if (header_.follows_agents && policy_.ownership == Ownership::cell) {
        HandOver crossing = hand_over(neighbourhood(header_.widest_reach()).pairs(), step_, holdings_.rank,
                                      upcoming_, upcoming_holdings_.rank);
        append_exchange(std::move(crossing.early), Activity::communication, first_phase_stage_, stages_);
        late_hand_over_ = std::move(crossing.late);
        for (const Rank rank : crossing.claims) census[rank] += sizeof(CellCount);
      }
    }
    append_collective(census, Activity::communication, stages_);
  }

  const Policy& policy_;
  std::vector<double> speeds_;
  std::size_t ranks_;
  Partitioner& partitioner_;
  const StepSink& sink_;

  TraceReader reader_;
  Regridder regridder_;
  Header header_;
  std::unique_ptr<Trigger> trigger_;
  std::unique_ptr<Owners> owners_;

  std::size_t steps_begun_ = 0;
  std::size_t placed_at_step_ = 0;
  Step step_;
  Holdings holdings_;
  Step upcoming_;
  Holdings upcoming_holdings_;
  std::vector<Message> late_hand_over_;
  std::vector<BoardTotals> boards_;
  std::map<std::int32_t, Zones> zones_by_reach_;
  std::map<std::int32_t, Neighbourhood> neighbourhoods_;

  std::vector<Stage> stages_;
  std::size_t first_phase_stage_ = 0;
  std::deque<OpenRecords> open_;
};

}  // namespace

bool replay(const Scenario& scenario, const StepSink& sink) {
  const Allocation& allocation = scenario.allocation;
  const NetworkSettings& network = scenario.platform.network;
  Machine machine(scenario.platform, allocation);
  const bool parallel = runs_in_parallel(scenario.partitioning, allocation.host_of_rank().size(),
                                         TraceReader(scenario.trace).steps());
  Partitioner partitioner(scenario.policy, parallel, machine, allocation, network);
  TraceScript script(scenario, partitioner, sink);
  Timeline timeline(machine, allocation, network, scenario.network_detail);
  timeline.run(script);
  return timeline.folded();
}

}  // namespace ballast
