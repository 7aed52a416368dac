#include "replay/replay_pool.hpp"

#include <unistd.h>

#include <cmath>

#include "replay/energy.hpp"
#include "support/bytes.hpp"
#include "support/interrupt.hpp"
#include "support/json.hpp"

namespace ballast {
namespace {

std::string family_of(const Scenario& scenario) {
  Policy policy = scenario.policy.essence();
  policy.threshold_fraction = 0;
  return scenario.machine_key() + json_text(policy_to_json(policy)) + scenario.trace.string();
}

/// The replay has a process of its own, which leaves this one's SimGrid for the energy.
std::string total_up(const Scenario& scenario, ReplayCommons& commons) {
  const bool metered = has_wattage(scenario.allocation);
  const Run run = ChildReplay(scenario, metered, commons).finish();
  Figures::Totals totals{run.summary, run.ideal_makespan_s(scenario.allocation), std::nullopt, run.facts};
  if (metered) totals.energy_j = energy_j(scenario.allocation, run);
  std::string answer;
  append_bytes(answer, totals);
  return answer;
}

Figures figures_from(const ChildProcess& child, double threshold_fraction) {
  Figures figures;
  figures.totals.facts.thresholds = {threshold_fraction, std::nextafter(threshold_fraction, HUGE_VAL)};
  try {
    const std::optional<std::string> answer = child.result();
    if (!answer) throw std::runtime_error("the replay ended early. " + child.output().substr(0, 500));
    figures.totals = ByteReader(*answer).value<Figures::Totals>();
  } catch (const std::runtime_error& error) {
    figures.error = error.what();
    figures.input_fault = dynamic_cast<const InputError*>(&error) != nullptr;
  }
  return figures;
}

}  // namespace

void Figures::require() const {
  if (input_fault) throw InputError(error);
  if (!error.empty()) throw std::runtime_error(error);
}

ReplayPool::Running::Running(const Scenario& scenario, ReplayCommons& commons)
    : family(family_of(scenario)),
      threshold_fraction(scenario.policy.threshold_fraction),
      child([&] { return total_up(scenario, commons); }) {}

ReplayPool::ReplayPool(std::function<void()> while_waiting, std::size_t cores)
    : while_waiting_(std::move(while_waiting)), cores_(cores > 0 ? cores : usable_cores()) {}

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
  if (known(scenario) == nullptr) wait_until_running(cores_ - 1);
  if (const Figures* figures = known(scenario)) return done(*figures);
  running_.emplace_back(scenario, commons_).listeners.push_back(std::move(done));
  ++replays_;
}

void ReplayPool::wait_until_running(std::size_t most) {
  while (running_.size() > most) {
    const auto ended = std::ranges::find_if(running_, [](Running& one) { return one.child.has_ended(); });
    stop_if_interrupted();
    if (while_waiting_) while_waiting_();
    if (ended == running_.end()) {
      usleep(1000);
      continue;
    }
    const Figures& figures =
        finished_.emplace(ended->family, figures_from(ended->child, ended->threshold_fraction))->second;
    const std::vector<Done> listeners = std::move(ended->listeners);
    running_.erase(ended);
    for (const Done& done : listeners) done(figures);
  }
}

}  // namespace ballast
