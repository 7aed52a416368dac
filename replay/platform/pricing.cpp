#include "replay/platform/pricing.hpp"

namespace ballast {

std::size_t Pricing::switches(std::size_t nodes) const {
  if (nodes == 1) return 0;
  if (!switch_ports || nodes <= *switch_ports) return 1;
  // Two levels that do not block: half of a leaf's ports go up.
  const std::size_t down = *switch_ports / 2;
  const std::size_t leaves = (nodes + down - 1) / down;
  return leaves + (leaves + 1) / 2;
}

std::optional<Cost> Pricing::cost(std::size_t nodes, double makespan_s, double power_w) const {
  constexpr double hours_in_year = 365.25 * 24;
  if (!node) return std::nullopt;
  const double of_nodes = static_cast<double>(nodes) * *node;
  if (hourly) return Cost{of_nodes * makespan_s / 3600};
  return Cost{of_nodes + static_cast<double>(switches(nodes)) * each_switch,
              power_w / 1000 * hours_in_year * years.value_or(0) * kilowatt_hour.value_or(0)};
}

}  // namespace ballast
