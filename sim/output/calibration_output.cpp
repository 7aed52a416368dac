#include "sim/output/calibration_output.hpp"

#include <fmt/format.h>

#include "sim/output/units.hpp"
#include "support/text.hpp"

namespace ballast {

Answer describe_calibration(const std::string& file, const std::vector<Node>& nodes,
                            const FittedFabric& fitted, bool shows_memory) {
  Answer answer{{{"platform", file},
                 {"hosts", Json::array()},
                 {"within_host", nullptr},
                 {"between_hosts", nullptr},
                 {"readings", fitted.readings},
                 {"notes", fitted.assumptions}},
                file + ":\n"};
  for (std::size_t first = 0, node = 0; node < nodes.size(); ++node) {
    const auto& [name, cores, speed_flops_per_s] = nodes[node];
    answer.json["hosts"].push_back(
        {{"name", name}, {"cores", cores}, {"speed_flops_per_s", speed_flops_per_s}});
    if (node + 1 < nodes.size() && nodes[node + 1].cores == cores &&
        nodes[node + 1].speed_flops_per_s == speed_flops_per_s)
      continue;
    answer.text += fmt::format("  {}{}: {} of {}/s\n", first < node ? nodes[first].name + " to " : "", name,
                               count_of(cores, "core"), show_flops(speed_flops_per_s));
    first = node + 1;
  }
  const Fabric& fabric = fitted.fabric;
  if (const SharedMemory& memory = fabric.memory; shows_memory) {
    answer.json["within_host"] = {{"latency_s", memory.latency_s},
                                  {"bandwidth_bytes_per_s", memory.pair_bytes_per_s},
                                  {"each_core_bytes_per_s", memory.core_bytes_per_s}};
    answer.text += fmt::format("  within a host: {} latency, {}/s\n", show_seconds(memory.latency_s),
                               show_bytes(memory.pair_bytes_per_s));
  }
  if (nodes.size() > 1) {
    answer.json["between_hosts"] = fabric_to_json(fabric);
    answer.text += fmt::format("  between hosts: {} latency, {}/s\n",
                               show_seconds(latency_s(fabric.one_way_s)), show_bytes(fabric.bytes_per_s));
  }
  for (const std::string& reading : fitted.readings) answer.text += reading + "\n";
  answer.text += show_notes(fitted.assumptions);
  return answer;
}

}  // namespace ballast
