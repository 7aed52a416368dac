#include "emulation/calibration/calibration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "emulation/mpi_launch.hpp"
#include "support/json.hpp"
#include "support/text.hpp"
#include "support/text_reader.hpp"

namespace ballast {
namespace {

constexpr std::size_t largest_host_file_bytes = 16 << 20;

Calibration parse_report(const Json& report) {
  Calibration calibration{.within_host = {report.at("within_host")},
                          .between_hosts = {report.at("between_hosts")}};
  for (const Json& rank : report.at("ranks")) {
    auto host = std::ranges::find(calibration.hosts, rank.at(0).get<std::string>(), &MeasuredHost::name);
    if (host == calibration.hosts.end()) host = calibration.hosts.insert(host, {rank.at(0)});
    host->speed_flops_per_s +=
        (rank.at(1).get<double>() - host->speed_flops_per_s) / static_cast<double>(++host->cores);
  }
  return calibration;
}

/// SMPI's table, in which each measured size stands for those from half to twice itself.
std::string bandwidth_factors(const MeasuredPath& path) {
  std::vector<std::string> rows{"0:1"};
  for (const auto& [bytes, seconds] : path.seconds_by_bytes) {
    const double transfer_s = seconds - path.latency_s();
    if (transfer_s > 0)
      rows.push_back(
          fmt::format("{:.0f}:{:.4g}", bytes / 2, std::min(1.0, bytes / transfer_s / path.bytes_per_s())));
  }
  return join(rows, ";");
}

std::string prop(std::string_view key, std::string_view value) {
  return fmt::format("    <prop id=\"{}\" value=\"{}\"/>\n", key, value);
}

}  // namespace

double MeasuredPath::latency_s() const {
  return std::ranges::min(seconds_by_bytes, {}, &std::pair<double, double>::second).second;
}

double MeasuredPath::bytes_per_s() const {
  double best = 0;
  for (const auto& [bytes, seconds] : seconds_by_bytes) {
    // Where the latency is most of the time, what is left of it is mostly noise.
    best = std::max(best, bytes / (seconds > 2 * latency_s() ? seconds - latency_s() : seconds));
  }
  return best;
}

Calibration calibrate(std::size_t ranks, const std::filesystem::path& host_file) {
  const TemporaryDirectory folder;
  LaunchRequest request{.ranks = ranks, .may_spread = true};
  if (!host_file.empty()) {
    // Open MPI reads only plain text with Unix line ends.
    request.host_file = folder.path() / "hosts";
    write_file(request.host_file, with_plain_spaces(read_text(host_file, largest_host_file_bytes)) + "\n");
  }
  Command command = launch_command(request);
  command.arguments.push_back(installed_path("libexec/ballast/probe"));
  ChildProcess probe([&]() -> std::string { execute(command); });
  probe.wait();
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

std::string platform_xml(const Calibration& calibration) {
  const MeasuredPath& within = calibration.within_host;
  const MeasuredPath& between = calibration.between_hosts;
  std::string xml =
      "<?xml version=\"1.0\"?>\n<!DOCTYPE platform SYSTEM \"https://simgrid.org/simgrid.dtd\">\n"
      "<!-- Measured by ballast calibrate. The switch between hosts is assumed not to block. -->\n"
      "<platform version=\"4.1\">\n  <config>\n";
  xml += prop("smpi/lat-factor", "0:1");
  xml += prop("smpi/bw-factor", bandwidth_factors(between.seconds_by_bytes.empty() ? within : between));
  xml += prop("network/TCP-gamma", "1e30");  // Any window is in the measurement already.
  if (!within.seconds_by_bytes.empty()) {
    xml += prop("network/loopback-lat", fmt::format("{:.4g}", within.latency_s()));
    xml += prop("network/loopback-bw", fmt::format("{:.4g}", within.bytes_per_s()));
  }
  xml += "  </config>\n  <zone id=\"calibrated\" routing=\"Floyd\">\n";
  std::string links = "    <router id=\"calibrated switch\"/>\n";
  std::string routes;
  for (const MeasuredHost& host : calibration.hosts) {
    const std::string name = xml_escaped(host.name);
    xml += fmt::format("    <host id=\"{}\" speed=\"{:.4g}f\" core=\"{}\"/>\n", name, host.speed_flops_per_s,
                       host.cores);
    if (between.seconds_by_bytes.empty()) continue;
    links += fmt::format(
        "    <link id=\"{}\" bandwidth=\"{:.4g}Bps\" latency=\"{:.4g}s\" sharing_policy=\"SPLITDUPLEX\"/>\n",
        name, between.bytes_per_s(), between.latency_s() / 2);
    routes += fmt::format(
        "    <route src=\"{0}\" dst=\"calibrated switch\"><link_ctn id=\"{0}\" direction=\"UP\"/></route>\n",
        name);
  }
  return xml + (routes.empty() ? "" : links + routes) + "  </zone>\n</platform>\n";
}

}  // namespace ballast
