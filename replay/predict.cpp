#include "replay/predict.hpp"

#include <csignal>
#include <cstring>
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
  ChildReplay(const Scenario& scenario, Keep keep, SharedCounter& steps_done)
      : platform_(scenario.platform),
        rank_records_(keep == Keep::steps_and_ranks ? open_scratch_file() : nullptr),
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
    if (child_.ending_signal() == SIGABRT && output.find("Zoltan") == std::string::npos) throw simgrid_complaint(platform_, output);
    throw std::runtime_error(fmt::format("the replay ended early ({}). {}", strsignal(child_.ending_signal()), output.substr(0, 500)));
  }

  const PlatformFile& platform_;
  File rank_records_;
  ChildProcess child_;
};

std::vector<std::string> trace_notes(const Header& header, const Policy& policy) {
  std::vector<std::string> notes;
  if (header.costs == CostKind::assumed) notes.emplace_back("The trace's costs are assumed, not measured or counted.");
  const Regridder regridder(header.grid, policy.grid_size.value_or(header.grid.cell_size));
  if (!regridder.exact()) {
    notes.push_back(fmt::format("The result is approximate: the grid size {} is no multiple of the trace's cell size {}, "
                                "so cells were shared out by overlap.", regridder.grid().cell_size, header.grid.cell_size));
  }
  if (policy.ownership == Ownership::agent && !header.follows_agents) {
    notes.emplace_back("The result is approximate: the trace does not follow its agents, so a round-robin start stays "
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

double Prediction::gain() const {
  return baseline.summary.makespan_s > 0 ? 1 - balanced.summary.makespan_s / baseline.summary.makespan_s : 0;
}

double Prediction::ideal_makespan_s(const Allocation& allocation) const {
  double flops = 0;
  for (std::size_t i = 0; i < baseline.steps.size(); ++i) {
    const StepRecord& step = baseline.steps[i];
    flops += step.ranks.own_flops + std::min({step.even_scan_flops, step.ranks.scan_flops, balanced.steps[i].ranks.scan_flops});
  }
  const std::vector<double> speeds = allocation.speed_of_rank();
  return flops / std::accumulate(speeds.begin(), speeds.end(), 0.0);
}

Prediction predict(const Scenario& scenario, Keep keep) {
  const TraceReader reader(scenario.trace);
  Prediction prediction{.header = reader.header(), .notes = trace_notes(reader.header(), scenario.policy)};
  check_rank_grid(scenario.policy.rank_grid, scenario.allocation.host_of_rank().size(), reader.header().grid.domain.dimensions);

  Scenario unbalanced = scenario;
  unbalanced.policy = scenario.policy.baseline();
  SharedCounter steps_done;
  ChildReplay baseline(unbalanced, keep, steps_done);
  std::optional<ChildReplay> balanced;
  if (scenario.policy.can_rebalance()) balanced.emplace(scenario, keep, steps_done);

  Progress progress("Replaying");
  const auto all_steps = static_cast<double>(reader.steps() * (balanced ? 2 : 1));
  const auto show = [&] { progress.show(static_cast<double>(steps_done.value()) / all_steps); };
  bool folded = false;
  prediction.baseline = baseline.finish(show, folded);
  prediction.balanced = balanced ? balanced->finish(show, folded) : prediction.baseline;
  if (folded) {
    prediction.notes.emplace_back("All-to-all traffic was folded onto fewer flows; --network exact simulates each message, slowly.");
  }
  return prediction;
}

}  // namespace ballast
