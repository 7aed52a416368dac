#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "balance/hypergraph.hpp"
#include "balance/policy.hpp"

namespace ballast {

struct BalancerOptions {
  /// One for each rank. A rank's share of the work follows its speed.
  std::vector<double> speeds_flops_per_s;
  double tolerance_fraction = 0.05;
  std::uint32_t seed = 1;
};

class Balancer {
 public:
  virtual ~Balancer() = default;
  /// Proposes a rank for every vertex and moves nothing. A rank may be left empty. `lifetime_steps` is how
  /// long the placement is expected to last. In a live run this is a collective call.
  [[nodiscard]] virtual Placement place(const Hypergraph& cells, const Placement& current,
                                        std::size_t lifetime_steps) = 0;
};

struct BalancerKind {
  std::string_view name;
  std::string_view summary;
  std::unique_ptr<Balancer> (*make)(const BalancerOptions&);
};

[[nodiscard]] std::span<const BalancerKind> balancer_kinds();
[[nodiscard]] std::unique_ptr<Balancer> make_balancer(std::string_view name, const BalancerOptions& options);

}  // namespace ballast
