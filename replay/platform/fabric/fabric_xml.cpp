#include "replay/platform/fabric/fabric_xml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "replay/platform/platform_file.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

constexpr double largest_tabled_bytes = 0x1p28;
constexpr double least_latency_s = 1e-9;
/// A row of the tables serves the next size too if it gives that within this.
constexpr double row_tolerance_fraction = 0.01;

/// The curve's own sizes, and four to each doubling between them.
std::vector<double> sizes_to_table(const Curve& curve) {
  std::vector<double> sizes;
  const auto go_to = [&](double bytes) {
    const double from = sizes.empty() ? 16 : std::max(16.0, sizes.back());
    const int parts = bytes > from ? static_cast<int>(std::lround(4 * std::log2(bytes / from))) : 0;
    for (int part = 1; part < parts; ++part)
      sizes.push_back(std::round(from * std::pow(bytes / from, 1.0 * part / parts)));
    if (sizes.empty() || bytes > sizes.back()) sizes.push_back(bytes);
  };
  for (const auto& [bytes, seconds] : curve) go_to(std::min(bytes, largest_tabled_bytes));
  go_to(largest_tabled_bytes);
  return sizes;
}

/// SMPI's two tables. The bandwidth factor is what a message takes from others, and the latency factor the
/// rest of its time, in which the link is free.
std::pair<std::string, std::string> factor_tables(const Fabric& fabric, double route_latency_s) {
  std::vector<std::string> latency_rows;
  std::vector<std::string> bandwidth_rows;
  double row_latency_s = 0;
  double row_bytes_per_s = 0;
  double bytes_before = 0;
  for (const double payload_bytes : sizes_to_table(fabric.one_way_s)) {
    const double bytes = payload_bytes + mpi_envelope_bytes;
    const double whole_s =
        std::max(seconds_at(fabric.one_way_s, payload_bytes) - fabric.send_s, least_latency_s);
    const double crowded_s = fabric.crowded_s.empty() ? 0 : seconds_at(fabric.crowded_s, payload_bytes);
    const double link_s = std::min(whole_s, std::max(bytes / fabric.bytes_per_s, crowded_s));
    const bool is_served =
        !latency_rows.empty() &&
        std::abs(row_latency_s + bytes / row_bytes_per_s - whole_s) < row_tolerance_fraction * whole_s &&
        std::abs(bytes / row_bytes_per_s - link_s) < 10 * row_tolerance_fraction * link_s;
    if (!is_served) {
      const double above_bytes = std::floor(std::sqrt(bytes_before * bytes));
      row_latency_s = whole_s - link_s;
      row_bytes_per_s = bytes / link_s;
      latency_rows.push_back(fmt::format("{:.0f}:{:.5g}", above_bytes, row_latency_s / route_latency_s));
      bandwidth_rows.push_back(
          fmt::format("{:.0f}:{:.5g}", above_bytes, row_bytes_per_s / fabric.bytes_per_s));
    }
    bytes_before = bytes;
  }
  return {join(latency_rows, ";"), join(bandwidth_rows, ";")};
}

std::string config_of(const Fabric& fabric, double route_latency_s) {
  const auto [latency_factors, bandwidth_factors] = factor_tables(fabric, route_latency_s);
  const std::string overhead = fmt::format("0:{:.4g}:0", fabric.send_s);
  std::string xml = "  <config>\n";
  for (const auto& [key, value] : std::initializer_list<std::pair<const char*, std::string>>{
           {"smpi/lat-factor", latency_factors},
           {"smpi/bw-factor", bandwidth_factors},
           {"smpi/os", overhead},
           {"smpi/ois", overhead},
           {"network/crosstraffic", fabric.is_tcp ? "yes" : "no"},
           {"network/TCP-gamma", "1e30"}})  // Any window is in the measurement already.
    xml += fmt::format("    <prop id=\"{}\" value=\"{}\"/>\n", key, value);
  return xml + "  </config>\n";
}

/// A comment cannot hold two hyphens in a row.
std::string in_comment(std::string text) {
  for (std::size_t at = 0; (at = text.find("--", at)) != std::string::npos;) text.erase(at, 2);
  return text;
}

}  // namespace

std::vector<Node> equal_nodes(std::size_t count, std::size_t cores, double speed_flops_per_s) {
  std::vector<Node> nodes;
  while (nodes.size() < count)
    nodes.push_back({fmt::format("node-{}", nodes.size()), cores, speed_flops_per_s});
  return nodes;
}

std::string fabric_xml(const Fabric& fabric, const std::vector<Node>& nodes, std::string_view origin,
                       const std::vector<std::string>& notes) {
  const SharedMemory& memory = fabric.memory;
  const double route_latency_s = std::max(latency_s(fabric.one_way_s) - fabric.send_s, least_latency_s);
  const double memory_latency_s =
      std::min(route_latency_s, std::max(memory.latency_s - fabric.send_s, memory.latency_s / 10));
  std::string xml = fmt::format(
      "<?xml version=\"1.0\"?>\n<!DOCTYPE platform SYSTEM \"https://simgrid.org/simgrid.dtd\">\n"
      "<!-- {}. The switch between hosts is assumed not to block. -->\n",
      origin);
  for (const std::string& note : notes)
    xml += fmt::format("{}{} -->\n", platform_note_phrase, in_comment(note));
  xml += "<platform version=\"4.1\">\n" + config_of(fabric, route_latency_s) +
         "  <zone id=\"the cluster\" routing=\"Cluster\">\n";
  xml += fmt::format(
      "    <link id=\"one copy\" bandwidth=\"{:.5g}Bps\" latency=\"{:.5g}s\" sharing_policy=\"FATPIPE\"/>\n",
      memory.pair_bytes_per_s, memory_latency_s);
  std::string routes;
  for (const Node& node : nodes) {
    const std::string name = xml_escaped(node.name);
    xml += fmt::format(
        "    <host id=\"{0}\" speed=\"{1}f\" core=\"{2}\"/>\n"
        "    <link id=\"{0} port\" bandwidth=\"{3:.6g}Bps\" latency=\"{4:.5g}s\" "
        "sharing_policy=\"SPLITDUPLEX\"/>\n"
        "    <link id=\"{0} memory\" bandwidth=\"{5:.5g}Bps\" latency=\"0s\"/>\n"
        "    <host_link id=\"{0}\" up=\"{0} port_UP\" down=\"{0} port_DOWN\"/>\n",
        name, node.speed_flops_per_s, node.cores, fabric.bytes_per_s, route_latency_s / 2,
        std::max(2 * memory.pair_bytes_per_s, static_cast<double>(node.cores) * memory.core_bytes_per_s));
    routes += fmt::format(
        "    <route src=\"{0}\" dst=\"{0}\" symmetrical=\"NO\"><link_ctn id=\"one copy\"/><link_ctn id=\"{0} "
        "memory\"/></route>\n",
        name);
  }
  return xml + routes + "  </zone>\n</platform>\n";
}

}  // namespace ballast
