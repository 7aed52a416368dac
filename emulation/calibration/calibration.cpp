#include "emulation/calibration/calibration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "emulation/mpi_launch.hpp"
#include "support/input_error.hpp"
#include "support/json.hpp"
#include "support/progress.hpp"
#include "support/temporary_directory.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

/// The probe keeps to about a third of it.
constexpr std::chrono::seconds time_limit{120};
constexpr double least_core_share = 0.9;
constexpr double most_speed_spread = 0.25;
/// Of a message's median time over that of the quickest tenth.
constexpr double most_message_ratio = 3;

/// On an unsteady path, the quickest times are nearest to an idle machine's.
MeasuredPath path_in(const Json& sizes, const char* label, std::vector<std::string>& disturbances) {
  MeasuredPath path;
  double worst_ratio = 0;
  for (const Json& size : sizes) {
    const double median_s = size.at("median_s");
    const double quick_s = size.at("quick_s");
    worst_ratio = std::max(worst_ratio, median_s / quick_s);
    path.emplace_back(size.at("bytes"), median_s > most_message_ratio * quick_s ? quick_s : median_s);
  }
  // No message is quicker for being larger.
  for (std::size_t i = path.size(); i-- > 1;) {
    worst_ratio = std::max(worst_ratio, path[i - 1].second / path[i].second);
    path[i - 1].second = std::min(path[i - 1].second, path[i].second);
  }
  if (worst_ratio > most_message_ratio)
    disturbances.push_back(fmt::format("equal messages {} differed by {:.0f} times", label, worst_ratio));
  return path;
}

Calibration parse_report(const Json& report) {
  Calibration calibration;
  double core_share = 1;
  double speed_spread = 0;
  for (const Json& rank : report.at("ranks")) {
    auto host = std::ranges::find(calibration.hosts, rank.at("host").get<std::string>(), &MeasuredHost::name);
    if (host == calibration.hosts.end()) host = calibration.hosts.insert(host, {rank.at("host")});
    host->speed_flops_per_s += (rank.at("speed_flops_per_s").get<double>() - host->speed_flops_per_s) /
                               static_cast<double>(++host->cores);
    core_share = std::min<double>(core_share, rank.at("core_share"));
    speed_spread = std::max<double>(speed_spread, rank.at("speed_spread"));
  }
  std::vector<std::string>& disturbances = calibration.disturbances;
  if (core_share < least_core_share)
    disturbances.push_back(fmt::format("a rank got only {:.0f}% of a core", 100 * core_share));
  if (speed_spread > most_speed_spread)
    disturbances.push_back(fmt::format("a core's speed moved by {:.0f}%", 100 * speed_spread));
  calibration.within_host = path_in(report.at("within_host"), "within a host", disturbances);
  calibration.between_hosts = path_in(report.at("between_hosts"), "between hosts", disturbances);
  return calibration;
}

}  // namespace

Calibration calibrate(std::size_t ranks, const std::filesystem::path& host_file) {
  const TemporaryDirectory folder;
  const std::filesystem::path hosts = plain_host_file(host_file, folder.path());
  Command command = launch_command({.ranks = ranks, .may_spread = true, .host_file = hosts});
  command.arguments.push_back(installed_path("libexec/ballast/probe"));
  ChildProcess probe([&]() -> std::string { execute(command); });
  Progress progress("Measuring");
  probe.wait([&, end = std::chrono::steady_clock::now() + time_limit] {
    progress.show_waiting();
    if (std::chrono::steady_clock::now() > end)
      throw std::runtime_error(
          fmt::format("the measurement did not end within {} s; check that mpirun reaches every host",
                      time_limit.count()));
  });
  static_cast<void>(probe.result());  // Throws if mpirun is not installed.
  const std::string output = probe.output();
  for (const std::string_view line : split(output, '\n')) {
    if (line.starts_with("{\"ranks\"")) return parse_report(Json::parse(line));
  }
  const std::string said =
      fmt::format("mpirun could not run the measurement:\n{}", trim(output).substr(0, 1500));
  if (host_file.empty()) throw std::runtime_error(said);
  throw InputError(
      {host_file}, said,
      "check that 'mpirun --hostfile' works with it, and that Ballast has the same path on every host");
}

}  // namespace ballast
