#include "emulation/engine/outcome.hpp"

#include <utility>

namespace ballast {
namespace {

/// Adds one rank's logs to the outcome and to `boards`.
void merge(std::string_view part, Rank sender, std::size_t ranks, Outcome& outcome,
           std::vector<BoardTotals>& boards) {
  ByteReader reader(part);
  outcome.state_checksum += reader.value<std::uint64_t>();
  outcome.strays += reader.value<std::uint64_t>();
  const std::vector<RankRecord> records = reader.list<RankRecord>();
  const std::vector<StepRecord> steps = reader.list<StepRecord>();
  for (std::size_t step = 0; step < steps.size(); ++step) {
    outcome.ranks[step * ranks + sender] = records[step];
    double& heaviest = outcome.steps[step].heaviest_cell_share;
    heaviest = std::max(heaviest, steps[step].heaviest_cell_share);
  }
  const std::vector<BoardTotals> own = reader.list<BoardTotals>();
  for (std::size_t i = 0; i < own.size(); ++i)
    boards[i] = {boards[i].readers + own[i].readers, boards[i].messages + own[i].messages};
}

/// Where time was measured, the counted flops only say how it divides.
void scale_to_time(std::span<RankRecord> ranks, const std::vector<double>& speeds, StepRecord& step) {
  double counted_flops = 0;
  double measured_flops = 0;
  for (Rank rank = 0; rank < ranks.size(); ++rank) {
    counted_flops += ranks[rank].own_flops + ranks[rank].scan_flops;
    measured_flops += ranks[rank].time[Activity::compute] * speeds[rank];
  }
  const double scale = counted_flops > 0 ? measured_flops / counted_flops : 0;
  step.even_scan_flops *= scale;
  for (RankRecord& rank : ranks) {
    rank.own_flops *= scale;
    rank.scan_flops *= scale;
  }
}

}  // namespace

Outcome collect_outcome(RankState& rank, const Job& job, const std::vector<StepRecord>& steps,
                        const std::vector<BoardTotals>& board_log) {
  std::string part;
  append_bytes(part, rank.population.checksum());
  append_bytes(part, rank.model.foreign ? rank.model.foreign->strays() : 0);
  append_list(part, rank.ledger.records());
  append_list(part, steps);
  append_list(part, board_log);
  MPI_Barrier(MPI_COMM_WORLD);  // Or the logs of early ranks would slow the last step of the late ones.
  const std::vector<std::string> parts = collect_at_root(rank.ledger, part);
  if (parts.empty()) return {};

  const std::size_t ranks = parts.size();
  Outcome outcome{.steps = steps, .ranks = std::vector<RankRecord>(steps.size() * ranks)};
  std::vector<BoardTotals> boards(board_log.size());
  for (Rank sender = 0; sender < ranks; ++sender) merge(parts[sender], sender, ranks, outcome, boards);

  const std::span last_step = std::span(outcome.ranks).last(ranks);
  const double makespan_s = std::ranges::max(last_step, {}, &RankRecord::end_s).end_s;
  for (RankRecord& record : last_step)
    record.time[Activity::idle] += makespan_s - std::exchange(record.end_s, makespan_s);

  const std::size_t board_count = rank.model.boards.size();
  std::vector<double> computed_s;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    StepRecord& step = outcome.steps[i];
    for (const BoardTotals& board : std::span(boards).subspan(i * board_count, board_count)) {
      step.even_scan_flops +=
          even_scan_flops(board, counted_scan_flops * rank.model.work_factor, rank.policy.messages, ranks);
    }
    const std::span records = std::span(outcome.ranks).subspan(i * ranks, ranks);
    if (job.costs == CostKind::measured) scale_to_time(records, job.speeds_flops_per_s, step);
    sum_up(records, step, computed_s);
  }
  return outcome;
}

}  // namespace ballast
