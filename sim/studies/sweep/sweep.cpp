#include "sim/studies/sweep/sweep.hpp"

#include "sim/studies/case_row.hpp"
#include "support/interrupt.hpp"
#include "support/progress.hpp"

namespace ballast {

std::vector<std::size_t> open_cases(Cases& cases, const Journal& journal, const Shard& shard) {
  std::vector<std::size_t> open;
  for (std::size_t index = 0; index < cases.size(); ++index) {
    stop_if_interrupted();
    if (shard.has(index) && !journal.has_figures(cases.at(index).fingerprint)) open.push_back(index);
  }
  return open;
}

SweepEffort replay_cases(Cases& cases, std::span<const std::size_t> open, Journal& journal,
                         const Shard& shard, std::size_t cores) {
  Progress progress("Sweeping " + count_of(open.size(), "case"), Progress::Where::terminal_and_log);
  double done = 0;
  const auto keep = [&](std::size_t index, const Figures& baseline, const Figures& balanced,
                        const Ranges& ranges) {
    const Case finished = cases.at(index);
    journal.append(shard.name(), finished.fingerprint,
                   case_row(finished.settings, baseline, balanced, ranges));
    ++done;
  };

  ReplayPool pool(
      {.cores = cores, .while_waiting = [&] { progress.show(done / static_cast<double>(open.size())); }});
  for (const std::size_t index : open) {
    Scenario scenario;
    try {
      scenario = cases.scenario(index);
    } catch (const InputError& error) {
      keep(index, {.error = error.what()}, {}, {});
      continue;
    }
    pool.submit_with_baseline(scenario, cases.header(index), std::bind_front(keep, index));
  }
  pool.finish();
  return {pool.replays(), pool.shared_partitions()};
}

}  // namespace ballast
