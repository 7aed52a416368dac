#include "sim/studies/real_run/fit.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "replay/platform/fabric/fabric_xml.hpp"
#include "support/checksum.hpp"

namespace ballast {
namespace {

constexpr double widest_network_factor = 30;
/// A network that has less of the makespan than this cannot be told from noise.
constexpr double telling_network_fraction = 0.02;

/// Figures of a present-day cluster, which the fit then scales.
std::string usual_platform_xml(const RecordedRun& run) {
  constexpr double bytes_per_s = 5e9;
  std::vector<Node> nodes;
  nodes.reserve(run.machine.hosts.size());
  for (const RealRun::Host& host : run.machine.hosts)
    nodes.push_back({host.name, host.ranks, run.header.reference_speed_flops_per_s});
  return fabric_xml({plain_curve(2e-6, bytes_per_s, 16384), bytes_per_s}, nodes, "A usual cluster", {});
}

/// Where a rising function, which is nearly a straight line, meets the target.
template <class Function>
double solve(Function function, double target, double least, double most) {
  constexpr int most_tries = 12;
  std::pair before{0.0, 0.0};
  double x = 1;
  for (int tried = 0; tried < most_tries; ++tried) {
    const double y = function(x);
    (y > target ? most : least) = x;
    if (std::abs(y / target - 1) < 1e-3 || least == most) break;
    const double slope = (y - before.second) / (x - before.first);
    before = {x, y};
    x = std::clamp(slope > 0 ? x + (target - y) / slope : std::sqrt(least * most), least, most);
    if (x == before.first) break;
  }
  return x;
}

}  // namespace

FittedPlatform fit_platform(const RecordedRun& run, const std::optional<PlatformFile>& start) {
  const auto loaded = [](const std::string& xml) { return platform_from_xml("the fitted platform", xml); };
  const PlatformFile base = start ? *start : loaded(usual_platform_xml(run));
  const std::string comment = fmt::format("{} {}", fitted_platform_phrase, checksum_of_file(run.trace));
  const auto makespan_s = [&](PlatformScale scale) {
    return baseline_makespan_s(run.on(loaded(scaled_platform_xml(base, scale, comment))));
  };

  FittedPlatform fitted;
  fitted.notes.emplace_back(
      "The platform is fitted to this run, so its error on this run is no test; validate it on another "
      "recording.");
  const std::vector<double> speeds = run.on(base).allocation.speed_of_rank();
  if (run.header.costs == CostKind::measured)
    fitted.scale.speed = run.header.reference_speed_flops_per_s * static_cast<double>(speeds.size()) /
                         std::reduce(speeds.begin(), speeds.end());

  // Only where all work between the calls was timed is the rest known to be the network's.
  const double on_core_s = run.makespan_s - run.off_core_s;
  const bool shows_network = run.header.orders_calls && speeds.size() > 1 &&
                             makespan_s({fitted.scale.speed, 1 / widest_network_factor}) <
                                 (1 - telling_network_fraction) * on_core_s;
  if (shows_network) {
    fitted.scale.message_time = solve(
        [&](double factor) {
          return makespan_s({fitted.scale.speed, factor});
        },
        on_core_s, 1 / widest_network_factor, widest_network_factor);
    fitted.notes.emplace_back(
        "One factor scales latency and bandwidth alike, so they hold for messages like this run's; 'ballast "
        "calibrate' by itself measures each.");
  } else {
    fitted.notes.push_back(fmt::format("The run says too little of the network, which is {}.",
                                       start ? "as the given platform has it" : "assumed"));
  }
  if (!start)
    fitted.notes.emplace_back(
        "The platform has only the run's hosts, with a core for each of its ranks; --platform names a larger "
        "one to fit.");

  fitted.scale.speed /= solve(
      [&](double slowness) {
        return makespan_s({fitted.scale.speed / slowness, fitted.scale.message_time});
      },
      run.makespan_s, 1e-6, 1e6);
  fitted.xml = scaled_platform_xml(base, fitted.scale, comment);
  const Scenario scenario = run.on(loaded(fitted.xml));
  fitted.allocation = scenario.allocation;
  fitted.makespan_s = baseline_makespan_s(scenario);
  if (std::abs(fitted.makespan_s / run.makespan_s - 1) > 0.02)
    throw InputError(
        {run.trace},
        fmt::format("no speed of its hosts makes the platform take the run's {:.3g} s", run.makespan_s),
        "start from a platform with a quicker network, or record a run that does more work");
  return fitted;
}

}  // namespace ballast
