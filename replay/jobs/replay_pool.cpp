#include "replay/jobs/replay_pool.hpp"

#include <unistd.h>

#include <cmath>

#include "replay/timing/energy.hpp"
#include "support/bytes.hpp"
#include "support/interrupt.hpp"
#include "support/json.hpp"

namespace ballast {
namespace {

std::string family_of(const Scenario& scenario) {
  std::string family = scenario.machine_key();
  append_bytes(family, scenario.partitioning);
  return family + scenario.engine.checksum + family_of_policy(scenario.policy) + scenario.trace.string();
}

std::string key_of(std::string family, double threshold_fraction) {
  append_bytes(family, threshold_fraction);
  return family;
}

/// The replay has a process of its own, which leaves this one's SimGrid for the energy.
std::string total_up(const Scenario& scenario, const Allowance& allowance, bool meters_energy,
                     ReplayCommons& commons) {
  const bool metered = meters_energy && has_wattage(scenario.allocation);
  const Run run = ChildReplay(scenario, allowance, metered, commons).finish();
  Figures::Totals totals{run.summary, run.ideal_makespan_s(scenario.allocation), std::nullopt, run.facts};
  if (metered) {
    totals.energy_j = energy_j(scenario.allocation, [&](const StepSink& sink) {
      run.visit_rank_records(
          scenario.allocation.ranks(),
          [&](std::size_t step, std::span<const RankRecord> ranks) { sink(run.steps[step], ranks); });
    });
  }
  std::string answer;
  append_bytes(answer, totals);
  std::vector<double> step_end_s;
  step_end_s.reserve(run.steps.size());
  for (const StepRecord& step : run.steps) step_end_s.push_back(step.ranks.end_s);
  append_list(answer, step_end_s);
  append_list(answer, run.schedule());
  return answer;
}

Figures figures_from(const ChildProcess& child, double threshold_fraction) {
  Figures figures;
  figures.totals.facts.thresholds = {threshold_fraction, std::nextafter(threshold_fraction, HUGE_VAL)};
  try {
    const std::optional<std::string> answer = child.result();
    if (!answer) throw std::runtime_error("the replay ended early. " + child.output().substr(0, 500));
    ByteReader reader(*answer);
    figures.totals = reader.value<Figures::Totals>();
    figures.step_end_s = reader.list<double>();
    figures.schedule = reader.list<std::size_t>();
  } catch (const std::bad_alloc&) {
    figures.error = "out of memory";
  } catch (const std::runtime_error& error) {
    figures.error = error.what();
    figures.input_fault = dynamic_cast<const InputError*>(&error) != nullptr;
  }
  return figures;
}

}  // namespace

std::string family_of_policy(const Policy& policy) {
  Policy common = policy.essence();
  common.threshold_fraction = 0;
  return json_text(policy_to_json(common));
}

void Figures::require() const {
  if (input_fault) throw InputError(error);
  if (!error.empty()) throw std::runtime_error(error);
}

ReplayPool::ReplayPool(Options options) : options_(std::move(options)) {
  if (options_.cores == 0) options_.cores = usable_cores();
}

const Figures* ReplayPool::known(const Scenario& scenario) const {
  const double threshold_fraction = scenario.policy.essence().threshold_fraction;
  for (auto [entry, end] = finished_.equal_range(family_of(scenario)); entry != end; ++entry) {
    if (entry->second.totals.facts.thresholds.holds(threshold_fraction)) return &entry->second;
  }
  return nullptr;
}

void ReplayPool::submit(Scenario scenario, Done done) {
  stop_if_interrupted();
  scenario.policy = scenario.policy.essence();
  const std::string family = family_of(scenario);
  for (Running& other : running_) {
    if (other.family == family && other.threshold_fraction == scenario.policy.threshold_fraction)
      return other.listeners.push_back(std::move(done));
  }
  if (options_.recall && known(scenario) == nullptr) {
    if (const auto totals = options_.recall(key_of(family, scenario.policy.threshold_fraction)))
      finished_.emplace(family, Figures{*totals});
  }
  if (known(scenario) == nullptr) wait_for_a_core();
  if (const Figures* figures = known(scenario)) return done(*figures);
  launch(scenario, {}, family, std::move(done));
}

void ReplayPool::start(Scenario scenario, const Allowance& allowance, Done done) {
  scenario.policy = scenario.policy.essence();
  wait_for_a_core();
  launch(scenario, allowance, "", std::move(done));
}

void ReplayPool::launch(const Scenario& scenario, const Allowance& allowance, const std::string& family,
                        Done done) {
  const auto work = [&] { return total_up(scenario, allowance, options_.meters_energy, commons_); };
  running_.emplace_back(family, scenario.policy.threshold_fraction, work)
      .listeners.push_back(std::move(done));
  ++replays_;
}

void ReplayPool::submit_with_baseline(const Scenario& scenario, const Header& header, BothDone done) {
  struct Pair {
    Scenario scenario;
    Header header;
    BothDone done;
    std::array<std::optional<Figures>, 2> runs;
  };
  const auto pair = std::make_shared<Pair>(Pair{scenario, header, std::move(done)});
  for (const std::size_t run : {0, 1}) {
    Scenario one = scenario;
    if (run == 0) one.policy = scenario.policy.baseline();
    submit(std::move(one), [pair, run](const Figures& figures) {
      pair->runs[run] = figures;
      const auto& [baseline, balanced] = pair->runs;
      if (!baseline || !balanced) return;
      const bool failed = !baseline->error.empty() || !balanced->error.empty();
      pair->done(*baseline, *balanced,
                 failed ? Uncertainty{}
                        : uncertainty_of(pair->scenario, pair->header, baseline->totals.figures(),
                                         balanced->totals.figures()));
    });
  }
}

void ReplayPool::wait_until(const std::function<bool()>& is_over) {
  while (!is_over()) {
    const auto ended = std::ranges::find_if(running_, [](Running& one) { return one.child.has_ended(); });
    stop_if_interrupted();
    if (options_.while_waiting) options_.while_waiting();
    if (ended == running_.end()) {
      usleep(1000);
      continue;
    }
    const Figures figures = figures_from(ended->child, ended->threshold_fraction);
    if (!ended->family.empty())
      finished_.emplace(ended->family, Figures{figures.totals, {}, figures.error, figures.input_fault});
    if (options_.keep && !ended->family.empty() && figures.error.empty())
      options_.keep(key_of(ended->family, ended->threshold_fraction), figures.totals);
    const std::vector<Done> listeners = std::move(ended->listeners);
    running_.erase(ended);
    for (const Done& done : listeners) done(figures);
  }
}

}  // namespace ballast
