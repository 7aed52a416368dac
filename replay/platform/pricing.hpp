#pragma once

// What a cluster costs.

#include <cstddef>
#include <optional>

namespace ballast {

struct Cost {
  /// Or the rent of one run.
  double purchase = 0;
  double energy = 0;

  [[nodiscard]] double total() const { return purchase + energy; }
};

struct Pricing {
  /// Of a node: to buy it or, if `hourly`, to rent it for an hour.
  std::optional<double> node;
  bool hourly = false;
  double each_switch = 0;
  /// Without it, one switch serves any size.
  std::optional<std::size_t> switch_ports;
  std::optional<double> kilowatt_hour;
  std::optional<double> years;

  [[nodiscard]] std::size_t switches(std::size_t nodes) const;
  /// With the energy of running at this mean power all the time. Nothing if a node has no price.
  [[nodiscard]] std::optional<Cost> cost(std::size_t nodes, double makespan_s, double power_w) const;
};

}  // namespace ballast
