#pragma once

// What the planner of steps needs from a balancer.

#include "balance/balancer.hpp"
#include "traces/step.hpp"

namespace ballast {

class Placer {
 public:
  struct Result {
    Placement placement;
    /// How long the messages keep each rank, from when the last has come.
    std::vector<double> messages_s;
    /// What each rank computes.
    double flops = 0;
  };

  virtual ~Placer() = default;

  [[nodiscard]] virtual const BalancerOptions& options() const = 0;
  /// The PHG start.
  [[nodiscard]] virtual Placement place_first(const Header& header, const Step& first) = 0;
  /// `sums` are the lengths of the lists that the ranks add up before they call the balancer.
  [[nodiscard]] virtual Result place(const Hypergraph& graph, const Placement& current,
                                     std::size_t lifetime_steps, std::span<const std::size_t> sums) = 0;
};

}  // namespace ballast
