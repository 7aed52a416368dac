#include "sim/studies/real_run/check.hpp"

#include <fmt/format.h>

#include "replay/scenario_settings.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {
namespace {

/// Hosts of the same names are the same hosts. Any others are taken in order.
std::optional<Allocation> seat_as(const RealRun& machine, Allocation room) {
  std::vector<UsedHost> hosts;
  for (const RealRun::Host& real : machine.hosts) {
    const auto namesake = std::ranges::find(room.hosts, real.name, &UsedHost::name);
    if (namesake != room.hosts.end()) hosts.push_back(*namesake);
  }
  if (hosts.size() < machine.hosts.size()) hosts = room.hosts;
  if (hosts.size() < machine.hosts.size()) return std::nullopt;
  hosts.resize(machine.hosts.size());
  for (std::size_t host = 0; host < hosts.size(); ++host) {
    hosts[host].ranks = machine.hosts[host].ranks;
    if (hosts[host].ranks > hosts[host].cores) return std::nullopt;
  }
  room.hosts = std::move(hosts);
  return room;
}

}  // namespace

RecordedRun::RecordedRun(std::filesystem::path its_trace) : trace(std::move(its_trace)) {
  TraceReader reader(trace);
  header = reader.header();
  if (!header.real_run)
    throw InputError({trace}, "the trace holds no wall times of a real run",
                     "record a program under a real MPI, with 'ballast record --exec' or ballast-record");
  machine = *header.real_run;
  if (machine.shared_cores)
    throw InputError(
        {trace}, "the run's ranks shared cores, so its wall times say nothing of the machine",
        "record again with at most one rank for each core; this trace still serves 'ballast predict'");
  while (const std::optional<Step> step = reader.next()) {
    step_s.push_back(step->real.wall_s);
    makespan_s += step->real.wall_s;
    off_core_s += step->real.off_core_s;
  }
  if (makespan_s == 0) throw InputError({trace}, "the run took no time", "record a longer one");
}

Scenario RecordedRun::on(const PlatformFile& platform, std::span<const Setting> settings) const {
  std::vector<Setting> all(settings.begin(), settings.end());
  all.push_back({"balancer", "none"});
  Scenario scenario = ScenarioRequest(all, &header).scenario;
  scenario.trace = trace;
  scenario.platform = platform;
  if (std::optional<Allocation> seated = seat_as(machine, allocate_all(platform, {}))) {
    scenario.allocation = std::move(*seated);
    return scenario;
  }
  scenario.allocation = allocate(platform, {header.recorded.value_or(RecordedPlacement{}).ranks});
  scenario.allocation.notes.push_back(fmt::format(
      "The run had {} with up to {} each, which this platform has not, so its ranks lie otherwise.",
      count_of(machine.hosts.size(), "host"),
      count_of(std::ranges::max(machine.hosts, {}, &RealRun::Host::ranks).ranks, "rank")));
  return scenario;
}

double baseline_makespan_s(const Scenario& scenario) { return predict(scenario).baseline.summary.makespan_s; }

std::optional<Blame> blame_for(const RecordedRun& run, Scenario scenario, double predicted_s) {
  if (run.header.costs != CostKind::measured || scenario.must_simulate_compute()) return std::nullopt;
  // At this speed the work takes just what it took, so what is left of the error is not the work's.
  for (UsedHost& host : scenario.allocation.hosts)
    host.speed_flops_per_s = run.header.reference_speed_flops_per_s;
  const double true_work_s = baseline_makespan_s(scenario);
  return Blame{predicted_s - true_work_s, true_work_s + run.off_core_s - run.makespan_s, -run.off_core_s};
}

}  // namespace ballast
