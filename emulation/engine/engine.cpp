#include "emulation/engine/engine.hpp"

#include <fstream>

#include "emulation/engine/crash_report.hpp"
#include "emulation/engine/loop_trial.hpp"
#include "emulation/engine/outcome.hpp"

namespace ballast {

Engine::Engine(const Job& job)
    : job_(job), rank_(job), boards_(rank_), balancer_(rank_, job), newborn_(rank_.model.state_bytes) {
  if (!job.trace.empty()) recorder_.emplace(job, rank_.model, rank_.ledger);
}

Outcome Engine::run() {
  found();
  std::ofstream progress;
  if (rank_.world.rank == 0) progress.open(in_job_folder(progress_file));
  if (rank_.model.foreign) rank_.model.foreign->start();
  rank_.ledger.start();

  LoadExchange load_exchange;
  for (std::size_t step = 0; step < rank_.model.steps; ++step) {
    rank_.ledger.open_step();
    steps_.emplace_back();
    if (step > 0) {
      carry_out(rank_, load_exchange.transfers, Activity::communication);
      balancer_.consider(step, load_exchange,
                         {std::span(board_log_).last(rank_.model.boards.size()), boards_.link_messages()},
                         steps_.back());
    }
    load_exchange = run_step(step);
    if (progress.is_open()) progress << '.' << std::flush;
    if (static_cast<double>(rank_.all_agents()) > most_agents) {
      throw InputError({}, fmt::format("the population has grown past the limit of {} agents", most_agents),
                       "run fewer steps, or slow its growth");
    }
  }
  if (recorder_) recorder_->finish();
  return collect_outcome(rank_, job_, steps_, board_log_);
}

/// Every rank makes all the founders and keeps its own, so the start needs no messages.
void Engine::found() {
  const Model& model = rank_.model;
  Population everyone(model);
  Records<AgentHead>& agents = everyone.agents();
  model.found([&](const Point& position) {
    return agents.add({.id = agents.size(), .position = model.grid.domain.confine(position)});
  });
  everyone.group();

  const bool dealt = rank_.policy.initial_placement == InitialPlacement::round_robin;
  std::vector<Presence> presences;
  for (std::size_t cell = 0; cell < everyone.cells().size(); ++cell) {
    for (std::size_t i = everyone.first_agent(cell); i < everyone.first_agent(cell + 1); ++i) {
      const Rank holder =
          dealt ? static_cast<Rank>(agents.head(i).id % rank_.world.ranks) : job_.first_placement.at(cell);
      if (holder == rank_.world.rank) {
        rank_.population.agents().append(agents.bytes(i));
      } else if (model.foreign) {
        model.foreign->release(agents.body(i));
      }
      if (dealt || i == everyone.first_agent(cell)) presences.push_back({everyone.cells()[cell], holder});
      ++rank_.agents_of_rank[holder];
    }
  }
  rank_.directory.update(std::move(presences), {});
  rank_.population.group();
}

LoadExchange Engine::run_step(std::size_t step) {
  Population& population = rank_.population;
  rank_.ledger.record().agents = static_cast<double>(population.size());
  rank_.ledger.record().cells = static_cast<double>(population.cells().size());
  rank_.routes_by_reach.clear();
  board_log_.resize(board_log_.size() + rank_.model.boards.size());
  deeds_.assign(population.size(), {});
  newborn_.clear();
  parents_.clear();
  boards_.begin_step();
  // After the last step, nobody needs to know where the agents have gone.
  const bool is_last = step + 1 == rank_.model.steps;
  std::optional<HandOver> hand_over;
  if (!is_last) hand_over.emplace(rank_);

  if (recorder_) recorder_->begin_step(population);
  for (std::size_t phase = 0; phase < rank_.model.phases.size(); ++phase) {
    run_phase(step, phase);
    boards_.exchange(phase);
  }
  if (recorder_) recorder_->end_step(rank_.links, boards_.link_messages(), boards_.all());

  const std::vector<CellId> cells_before = population.cells();
  rank_.ledger.upkeep([&] { population.apply(deeds_, newborn_, parents_); });
  if (!job_.snapshots.empty() && (step + 1) % job_.snapshot_period == 0) write_snapshot(step + 1);
  if (hand_over) hand_over->run();
  return take_load_exchange(rank_, is_last ? population.cells() : cells_before);
}

void Engine::write_snapshot(std::size_t steps_done) {
  std::string part;
  rank_.population.pack(0, rank_.population.size(), part);
  const std::vector<std::string> parts = collect_at_root(rank_.ledger, part);
  if (parts.empty()) return;
  Population everyone(rank_.model);
  for (const std::string& one : parts) everyone.unpack(one);
  Records<AgentHead>& agents = everyone.agents();
  std::vector<std::uint32_t> order(agents.size());
  std::iota(order.begin(), order.end(), 0);
  radix_sort(order, [&](std::uint32_t agent) { return agents.head(agent).id; });
  std::vector<const void*> states;
  std::ranges::transform(order, std::back_inserter(states),
                         [&](std::uint32_t agent) { return agents.body(agent); });
  rank_.model.foreign->write_snapshot(job_.snapshots, steps_done, states);
  for (const std::uint32_t agent : order) rank_.model.foreign->release(agents.body(agent));
}

Turn Engine::turn_of(std::size_t agent, std::size_t step, std::size_t phase) {
  Records<AgentHead>& agents = rank_.population.agents();
  return {rank_.model,
          step,
          phase,
          agent,
          agents.head(agent),
          agents.body(agent),
          deeds_[agent],
          Random(rank_.model.seed, agents.head(agent).id, step, phase),
          boards_.all(),
          newborn_,
          recorder_ ? recorder_->mail() : nullptr};
}

void Engine::time_unseen_loops(std::size_t step, std::size_t phase) {
  const std::vector<BoardInfo>& boards = rank_.model.boards;
  recorder_->add_trial(try_in_copy(boards.size(), [&](std::span<LoopTiming> timings) {
    const auto is_done = [&](const BoardInfo& board) {
      return board.reading_phase != phase || !has_unseen_loop(board) ||
             timings[&board - boards.data()].is_enough();
    };
    for (std::size_t agent = 0; agent < rank_.population.size() && !std::ranges::all_of(boards, is_done);
         ++agent) {
      Turn turn = turn_of(agent, step, phase);
      turn.trial = timings;
      rank_.model.phases[phase].act(turn);
    }
  }));
}

void Engine::run_phase(std::size_t step, std::size_t phase) {
  const Model& model = rank_.model;
  Population& population = rank_.population;
  // Where a phase's time comes from a count, the boards need not really be scanned.
  const bool indexed = recorder_ || job_.costs == CostKind::counted;
  for (std::size_t board = 0; board < model.boards.size(); ++board) {
    if (indexed && model.boards[board].reading_phase == phase && !model.boards[board].global)
      boards_.all()[board].build_index();
  }
  if (recorder_ && recorder_->wants_trial(step, phase)) time_unseen_loops(step, phase);
  if (recorder_) recorder_->begin_phase(phase, population, boards_.all());

  note_whereabouts(model, rank_.world.rank, step);
  const Phase& declared = model.phases[phase];
  double own_flops = 0;
  for (std::size_t cell = 0; cell < population.cells().size(); ++cell) {
    const std::size_t first = population.first_agent(cell);
    const std::size_t end = population.first_agent(cell + 1);
    for (std::size_t i = first; i < end; ++i) {
      Turn turn = turn_of(i, step, phase);
      declared.act(turn);
      parents_.resize(newborn_.size(), i);
      const double effort = turn.effort + declared.cost.per_agent +
                            declared.cost.per_neighbour * static_cast<double>(turn.neighbours_read);
      const double flops = model.work_factor * effort;
      deeds_[i].flops += flops;
      own_flops += flops;
      if (recorder_) recorder_->agent_done(i, effort, deeds_[i]);
    }
    if (recorder_) recorder_->cell_done(first, end);
  }
  const double scan_flops = count_scans(phase);
  rank_.ledger.record().own_flops += own_flops;
  rank_.ledger.record().scan_flops += scan_flops;
  rank_.ledger.book_work(Activity::compute, own_flops + scan_flops);
}

double Engine::count_scans(std::size_t phase) {
  const std::size_t boards = rank_.model.boards.size();
  double flops = 0;
  for (std::size_t board = 0; board < boards; ++board) {
    if (rank_.model.boards[board].reading_phase != phase || rank_.model.boards[board].global) continue;
    BoardTotals& totals = board_log_[board_log_.size() - boards + board];
    for (const Deeds& deeds : deeds_) totals.readers += deeds.read >> board & 1U;
    totals.messages = static_cast<double>(boards_.all()[board].posters().size());
    totals.scan_flops = totals.readers * static_cast<double>(boards_.all()[board].messages().size()) *
                        counted_scan_flops * rank_.model.work_factor;
    flops += totals.scan_flops;
  }
  return flops;
}

}  // namespace ballast
