#include "replay/predict.hpp"

#include <algorithm>
#include <csignal>
#include <cstring>
#include <deque>
#include <numeric>

#include "balance/geometric.hpp"
#include "replay/platform/simgrid_loader.hpp"
#include "support/bytes.hpp"
#include "support/child_process.hpp"
#include "support/progress.hpp"
#include "support/shared_counter.hpp"
#include "traces/regrid.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {
namespace {

/// One replay under way in a child process.
class ChildReplay {
 public:
  ChildReplay(const Scenario& scenario, bool keep_rank_records, SharedCounter& steps_done)
      : platform_(scenario.platform),
        rank_records_(keep_rank_records ? open_scratch_file() : nullptr),
        child_([&] { return work(scenario, steps_done); }) {}

  /// Sets `folded` if the replay had to fold its traffic.
  Run finish(const std::function<void()>& while_waiting, bool& folded) {
    child_.wait(while_waiting);
    const std::optional<std::string> answer = child_.result();
    if (!answer) explain_crash();
    ByteReader reader(*answer);
    folded |= reader.value<bool>();
    Run run{.steps = reader.list<StepRecord>(), .rank_records = std::move(rank_records_)};
    run.summary = summarise(run.steps);
    return run;
  }

 private:
  std::string work(const Scenario& scenario, SharedCounter& steps_done) const {
    std::vector<StepRecord> steps;
    std::FILE* file = rank_records_.get();
    const bool folded = replay(scenario, [&](const StepRecord& step, std::span<const RankRecord> ranks) {
      steps.push_back(step);
      steps_done.raise();
      if (file != nullptr) append_rank_records(file, ranks);
    });
    std::string answer;
    append_bytes(answer, folded);
    append_list(answer, steps);
    return answer;
  }

  [[noreturn]] void explain_crash() const {
    const std::string output = child_.output();
    if (child_.ending_signal() == SIGABRT && output.find("Zoltan") == std::string::npos)
      throw simgrid_complaint(platform_, output);
    throw std::runtime_error(fmt::format("the replay ended early ({}). {}", strsignal(child_.ending_signal()),
                                         output.substr(0, 500)));
  }

  PlatformFile platform_;
  File rank_records_;
  ChildProcess child_;
};

/// Replays the scenario under each policy, with a process on each core.
std::vector<Run> replay_each(Scenario scenario, const std::vector<Policy>& policies, std::size_t steps,
                             bool keep_rank_records, std::vector<std::string>& notes) {
  SharedCounter steps_done;
  Progress progress("Replaying");
  const auto show = [&] {
    progress.show(static_cast<double>(steps_done.value()) / static_cast<double>(steps * policies.size()));
  };
  std::vector<Run> runs;
  std::deque<ChildReplay> running;
  bool folded = false;
  while (runs.size() < policies.size()) {
    while (running.size() < usable_cores() && runs.size() + running.size() < policies.size()) {
      scenario.policy = policies[runs.size() + running.size()];
      running.emplace_back(scenario, keep_rank_records, steps_done);
    }
    runs.push_back(running.front().finish(show, folded));
    running.pop_front();
  }
  if (folded)
    notes.emplace_back(
        "All-to-all traffic was folded onto fewer flows; --network exact simulates each message, slowly.");
  return runs;
}

std::vector<std::string> trace_notes(const Header& header, const Policy& policy) {
  std::vector<std::string> notes;
  if (header.costs == CostKind::assumed)
    notes.emplace_back("The trace's costs are assumed, not measured or counted.");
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
  return notes;
}

}  // namespace

void append_rank_records(std::FILE* file, std::span<const RankRecord> records) {
  if (std::fwrite(records.data(), records.size_bytes(), 1, file) != 1 || std::fflush(file) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write a temporary file");
  }
}

double Prediction::ideal_makespan_s(const Allocation& allocation) const {
  double flops = 0;
  for (std::size_t i = 0; i < baseline.steps.size(); ++i) {
    const StepRecord& step = baseline.steps[i];
    flops += step.ranks.own_flops +
             std::min({step.even_scan_flops, step.ranks.scan_flops, balanced.steps[i].ranks.scan_flops});
  }
  const std::vector<double> speeds = allocation.speed_of_rank();
  return flops / std::accumulate(speeds.begin(), speeds.end(), 0.0);
}

Prediction predict(const Scenario& scenario, const PredictOptions& options) {
  const TraceReader reader(scenario.trace);
  Prediction prediction{.header = reader.header()};
  prediction.notes = trace_notes(reader.header(), scenario.policy);
  check_rank_grid(scenario.policy.rank_grid, scenario.allocation.host_of_rank().size(),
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
  const std::vector<Run> runs =
      replay_each(scenario, policies, reader.steps(), options.keep_rank_records, prediction.notes);

  for (const auto& [baseline, balanced] : runs_of_seed) {
    prediction.seeds.push_back({static_cast<std::uint32_t>(scenario.policy.seed + prediction.seeds.size()),
                                runs[baseline].summary.makespan_s, runs[balanced].summary.makespan_s,
                                runs[balanced].summary.rebalances});
  }
  std::ranges::stable_sort(prediction.seeds, {}, &SeedResult::gain);
  const auto [baseline, balanced] = runs_of_seed[prediction.median_seed().seed - scenario.policy.seed];
  prediction.baseline = runs[baseline];
  prediction.balanced = runs[balanced];
  return prediction;
}

}  // namespace ballast
