#include "replay/jobs/child_replay.hpp"

#include <fmt/format.h>

#include <csignal>
#include <cstring>
#include <numeric>

#include "balance/central/plugin.hpp"
#include "replay/oracle.hpp"
#include "replay/platform/simgrid_loader.hpp"
#include "support/bytes.hpp"
#include "support/interrupt.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {
namespace {

bool has_crashed(const ChildProcess& child) {
  const int signal = child.ending_signal();
  return (signal == SIGABRT || signal == SIGSEGV) && !ran_out_of_memory(child.output());
}

/// What the child returned, or an error that names the likely cause of its crash.
std::string answer_of(const ChildProcess& child, const Scenario& scenario) {
  if (std::optional<std::string> answer = child.result()) return *answer;
  const std::string output = child.output();
  const int signal = child.ending_signal();
  if (ran_out_of_memory(output)) throw std::bad_alloc();
  if (signal == SIGKILL)
    throw std::runtime_error(
        "the replay was killed, most likely as memory ran out; use fewer ranks or a larger grid size");
  const std::string ending = signal != 0 ? strsignal(signal) : "it exited";
  if (scenario.policy.can_rebalance() && names_plugin(scenario.policy.balancer) && signal != SIGTERM) {
    throw InputError({scenario.policy.balancer},
                     fmt::format("the replay with this balancer ended early ({})", ending),
                     "check that it stays within its lists, and returns");
  }
  throw std::runtime_error(
      fmt::format("the replay ended early ({}). The fault is Ballast's, not your input's. {}", ending,
                  split(output.substr(0, 500), '\n')[0]));
}

std::string work(Scenario scenario, const Allowance& allowance, std::FILE* rank_records,
                 ReplayCommons& commons, RunWatch watch) {
  if (scenario.policy.can_rebalance() && scenario.policy.trigger == "oracle") {
    ChildProcess search([&] {
      std::string answer;
      append_list(answer, best_schedule(scenario, allowance.cores, commons.partitions,
                                        [&] { commons.steps_done.raise(); }));
      return answer;
    });
    search.wait();
    scenario.policy.schedule = ByteReader(result_or_same_end(search)).list<std::size_t>();
  }

  std::vector<Tile> tiles;
  if (rank_records != nullptr) {
    watch.wants_tiles = true;
    watch.planned = [&](const PlannedStep& step) {
      tiles.insert(tiles.end(), step.tiles.begin(), step.tiles.end());
    };
  }
  std::vector<StepRecord> steps;
  ReplayFacts facts = replay(
      scenario, allowance, commons.partitions,
      [&](const StepRecord& step, std::span<const RankRecord> ranks) {
        steps.push_back(step);
        commons.steps_done.raise();
        if (rank_records != nullptr) append_rank_records(rank_records, ranks);
      },
      watch);
  facts.simgrid_has_failed = scenario.simgrid_has_failed;
  std::string answer;
  append_bytes(answer, facts);
  append_list(answer, steps);
  append_list(answer, tiles);
  return answer;
}

}  // namespace

double Run::ideal_makespan_s(const Allocation& allocation) const {
  double flops = 0;
  for (const StepRecord& step : steps)
    flops += step.ranks.own_flops + std::min(step.even_scan_flops, step.ranks.scan_flops);
  const std::vector<double> speeds = allocation.speed_of_rank();
  return flops / std::accumulate(speeds.begin(), speeds.end(), 0.0);
}

std::vector<std::size_t> Run::schedule() const {
  std::vector<std::size_t> rebalanced;
  for (std::size_t step = 0; step < steps.size(); ++step) {
    if (steps[step].rebalanced) rebalanced.push_back(step);
  }
  return rebalanced;
}

void Run::visit_rank_records(
    std::size_t ranks, const std::function<void(std::size_t, std::span<const RankRecord>)>& visit) const {
  std::vector<RankRecord> records(ranks);
  std::rewind(rank_records.get());
  for (std::size_t step = 0; step < steps.size(); ++step) {
    stop_if_interrupted();
    if (std::fread(records.data(), sizeof(RankRecord), ranks, rank_records.get()) != ranks) {
      throw std::runtime_error("a temporary file has lost the ranks' records");
    }
    visit(step, records);
  }
}

void append_rank_records(std::FILE* file, std::span<const RankRecord> records) {
  if (std::fwrite(records.data(), records.size_bytes(), 1, file) != 1 || std::fflush(file) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write a temporary file");
  }
}

ChildReplay::ChildReplay(const Scenario& scenario, const Allowance& allowance, bool keep_rank_records,
                         ReplayCommons& commons, const RunWatch& watch)
    : scenario_(scenario),
      can_retry_(!watch.staged && !watch.spent && !scenario.has_own_solver()),
      work_([this, allowance, &commons, watch] {
        return work(scenario_, allowance, rank_records_.get(), commons, watch);
      }) {
  start(keep_rank_records);
}

void ChildReplay::start(bool keep_rank_records) {
  if (keep_rank_records) rank_records_ = open_scratch_file();
  child_ = std::make_unique<ChildProcess>(work_);
}

Run ChildReplay::finish(const std::function<void()>& while_waiting) {
  child_->wait(while_waiting);
  // SimGrid can abort on rounding errors among many flows, and where a latency falls on the way back of one.
  if (can_retry_ && has_crashed(*child_)) {
    scenario_.simgrid_has_failed = true;
    if (!scenario_.has_own_solver())
      scenario_.platform.network.simgrid_config.emplace_back("network/crosstraffic", "no");
    start(rank_records_ != nullptr);
    child_->wait(while_waiting);
  }
  const std::string answer = answer_of(*child_, scenario_);
  ByteReader reader(answer);
  Run run{.facts = reader.value<ReplayFacts>(), .rank_records = std::move(rank_records_)};
  run.steps = reader.list<StepRecord>();
  run.tiles = reader.list<Tile>();
  run.summary = summarise(run.steps);
  return run;
}

Run watch_replay(const Scenario& scenario, const RunWatch& watch) {
  const auto steps = static_cast<double>(TraceReader(scenario.trace).steps());
  ReplayCommons commons;
  Progress progress("Replaying");
  return ChildReplay(scenario, {usable_cores()}, false, commons, watch).finish([&] {
    progress.show(static_cast<double>(commons.steps_done.value()) / steps);
  });
}

}  // namespace ballast
