#include "replay/predict.hpp"

#include <algorithm>
#include <deque>

#include "balance/geometric.hpp"
#include "balance/partition_cost.hpp"
#include "support/progress.hpp"
#include "traces/regrid.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {
namespace {

constexpr double telling_scan_share = 0.5;
constexpr std::size_t least_tasks_of_rank = 4;

/// Replays the scenario under each policy, with a process on each core.
std::vector<Run> replay_each(Scenario scenario, const std::vector<Policy>& policies, std::size_t steps,
                             bool keep_rank_records) {
  ReplayCommons commons;
  Progress progress("Replaying");
  const std::size_t passes = policies.size() + std::ranges::count(policies, "oracle", &Policy::trigger);
  const auto show = [&] {
    progress.show(static_cast<double>(commons.steps_done.value()) / static_cast<double>(steps * passes));
  };

  // A baseline often ends long before its balanced run, which can then use its cores.
  const Allowance allowance{
      std::max<std::size_t>(1, 2 * usable_cores() / std::max<std::size_t>(2, policies.size()))};
  std::vector<Run> runs;
  std::deque<ChildReplay> running;
  while (runs.size() < policies.size()) {
    while (running.size() < usable_cores() && runs.size() + running.size() < policies.size()) {
      scenario.policy = policies[runs.size() + running.size()];
      running.emplace_back(scenario, allowance, keep_rank_records, commons);
    }
    runs.push_back(running.front().finish(show));
    running.pop_front();
  }
  return runs;
}

}  // namespace

std::vector<std::string> trace_notes(const Header& header, const EngineDescription& engine,
                                     const Policy& policy) {
  std::vector<std::string> notes;
  if (!header.extrapolation.empty()) notes.push_back("The result is extrapolated. " + header.extrapolation);
  if (header.cut_short)
    notes.emplace_back(
        "The trace is cut short: its run stopped before the end, and these are its finished steps.");
  if (header.costs == CostKind::assumed)
    notes.emplace_back("The trace's costs are assumed, not measured or counted.");
  if (looks_like_peak(header.flops_per_second()))
    notes.push_back(fmt::format(
        "The trace's seconds became flops at {:.3g} Gflop/s, which looks like a peak. Unless the "
        "platform's speed is one too, computing is about {:.2g} times too slow; record or import it again.",
        header.flops_per_second() / 1e9, header.flops_per_second() / usual_speed_flops_per_s));
  if (!header.assumptions.empty()) notes.push_back(header.assumptions);
  if (policy.can_rebalance() && !engine.balancing_note.empty()) notes.push_back(engine.balancing_note);
  if (!engine.note.empty()) notes.push_back(engine.note);
  if (engine.boards.reading == Reading::filters &&
      std::ranges::any_of(header.boards, [](const BoardInfo& board) { return !board.filter; }))
    notes.emplace_back(
        "The trace does not say how its boards are filtered, so reading costs only what was recorded, which "
        "can be many times too little; record the model itself.");
  if (header.sampled)
    notes.emplace_back(
        "Each step is a snapshot that stands for many, and a rebalance can come only at a snapshot.");
  if (header.orders_calls && policy.messages != Delivery::filtered)
    notes.emplace_back(
        "With this delivery, the program's collectives and the order of its calls are left out.");
  if (header.pinned)
    notes.emplace_back(
        "Tasks that cannot migrate stay where they are, and the balancer does not count their work.");
  const Regridder regridder(header.grid, policy.grid_size.value_or(header.grid.cell_size));
  if (!regridder.exact()) {
    notes.push_back(
        fmt::format("The result is approximate: the grid size {} is no multiple of the trace's cell size {}, "
                    "so cells were shared out by overlap.",
                    regridder.grid().cell_size, header.grid.cell_size));
  }
  if (policy.ownership == Ownership::agent && !header.follows_agents) {
    notes.emplace_back(
        "The result is approximate: the trace does not follow its agents, so a round-robin start stays "
        "evenly mixed, and agents that were placed by cell stay with their cell.");
  }
  if (policy.balancer == "compute-only" && !header.follows_agents)
    notes.emplace_back("The trace does not follow its agents, so compute-only moves whole cells.");
  return notes;
}

std::vector<std::string> baseline_notes(const RunSummary& baseline, const ReplayFacts& facts,
                                        std::size_t ranks) {
  std::vector<std::string> notes;
  if (facts.tasks > 0 && facts.tasks < least_tasks_of_rank * ranks)
    notes.push_back(
        fmt::format("A balancer can only move whole recorded ranks, and has {} for {}; record on {} or more "
                    "to see what it can gain.",
                    facts.tasks, count_of(ranks, "rank"), least_tasks_of_rank * ranks));
  if (facts.tasks > ranks && facts.tasks % ranks != 0)
    notes.push_back(
        fmt::format("The {} recorded ranks do not share out evenly over {}, so the baseline is less even "
                    "than your own run would be.",
                    facts.tasks, ranks));
  if (facts.unused_ranks > 0)
    notes.push_back(
        fmt::format("In the baseline, {} of the {} ranks never {} any work. If yours do, check --engine and "
                    "--initial-placement.",
                    facts.unused_ranks, ranks, facts.unused_ranks == 1 ? "gets" : "get"));
  if (baseline.scan_share > telling_scan_share)
    notes.push_back(
        fmt::format("Scanning boards is {:.0f}% of the baseline's compute time. It goes by a rank's readers "
                    "times the messages that it sees, so with filtering a speed-up can exceed the ranks; "
                    "with an index it would not.",
                    100 * baseline.scan_share));
  return notes;
}

std::string serial_note(const Policy& policy) {
  return is_phg(policy.balancer)
             ? "Zoltan ran on one rank, so a live run's partitions would differ, and its makespan by about "
               "5%, at worst 60%; --partitioner parallel is slower but closer."
             : "The balancer ran on one rank, so the time of its messages is a rough guess; --partitioner "
               "parallel times them.";
}

Prediction predict(const Scenario& scenario, const PredictOptions& options) {
  const TraceReader reader(scenario.trace);
  Prediction prediction{.header = reader.header()};
  prediction.notes = trace_notes(reader.header(), scenario.engine, scenario.policy);
  check_rank_grid(scenario.policy.rank_grid, scenario.allocation.ranks(),
                  reader.header().grid.domain.dimensions);

  // For each seed, which of the replays are its baseline and its balanced run.
  std::vector<std::pair<std::size_t, std::size_t>> runs_of_seed;
  std::vector<Policy> policies;
  Policy policy = scenario.policy;
  for (std::size_t baseline = 0; runs_of_seed.size() < options.repeats; ++policy.seed) {
    if (policies.empty() || policy.initial_placement == InitialPlacement::phg) {
      baseline = policies.size();
      policies.push_back(policy.baseline());
    }
    if (policy.can_rebalance()) policies.push_back(policy);
    runs_of_seed.emplace_back(baseline, policies.size() - 1);
  }
  const std::vector<Run> runs = replay_each(scenario, policies, reader.steps(), options.keep_rank_records);
  if (std::ranges::any_of(runs, [](const Run& run) { return run.facts.folded; }))
    prediction.notes.emplace_back(folding_note);
  if (std::ranges::any_of(runs, [](const Run& run) { return run.facts.simgrid_has_failed; }))
    prediction.notes.emplace_back(scenario.must_simulate_compute()
                                      ? "SimGrid's solver failed on this run, so it was made again without "
                                        "cross traffic, which can make messages 5% too quick."
                                      : "SimGrid's solver failed on this run, so Ballast's own shared out "
                                        "the links, by the same rule.");

  for (const auto& [baseline, balanced] : runs_of_seed) {
    prediction.seeds.push_back({static_cast<std::uint32_t>(scenario.policy.seed + prediction.seeds.size()),
                                runs[baseline].summary.makespan_s, runs[balanced].summary.makespan_s,
                                runs[balanced].summary.rebalances});
  }
  std::ranges::stable_sort(prediction.seeds, {}, &SeedResult::gain);
  const auto [baseline, balanced] = runs_of_seed[prediction.median_seed().seed - scenario.policy.seed];
  prediction.baseline = runs[baseline];
  prediction.balanced = runs[balanced];
  prediction.uncertainty =
      uncertainty_of(scenario, prediction.header, {runs[baseline].summary, runs[baseline].facts},
                     {runs[balanced].summary, runs[balanced].facts}, prediction.seeds);
  return prediction;
}

}  // namespace ballast
