#pragma once

// How to balance: the interface of every balancer, and the table that finds one by its name.

#include <memory>
#include <span>
#include <string_view>

#include "balance/hypergraph.hpp"
#include "balance/interconnect.hpp"
#include "balance/policy.hpp"

namespace ballast {

struct BalancerOptions {
  /// One for each rank. A rank's share of the work follows its speed.
  std::vector<double> speeds_flops_per_s;
  double tolerance_fraction = 0.05;
  std::uint32_t seed = 1;
  Interconnect network;
  /// Whether `rcb` is LAMMPS's own, in place of Zoltan's.
  bool bisects_as_lammps = false;
};

class Balancer {
 public:
  virtual ~Balancer() = default;
  /// Proposes a rank for every vertex and moves nothing. A rank may be left empty. `lifetime_steps` is how
  /// long the placement is expected to last. In a live run this is a collective call. The same arguments
  /// give the same answer, whatever was asked before.
  [[nodiscard]] virtual Placement place(const Hypergraph& cells, const Placement& current,
                                        std::size_t lifetime_steps) = 0;
};

/// What a balancer looks at. From `loads` on, each includes those before it.
enum class Sight {
  agents,   ///< A vertex is one agent, which gets an equal part of its rank's time.
  loads,    ///< The cells' work, state and position.
  traffic,  ///< Their zones and links.
  routes,   ///< What a byte costs between any two hosts.
};

struct BalancerKind {
  std::string_view name;
  std::string_view summary;
  std::unique_ptr<Balancer> (*make)(const BalancerOptions&);
  Sight sight = Sight::traffic;
  bool uses_tolerance = true;
};

[[nodiscard]] std::span<const BalancerKind> balancer_kinds();

// In these, `name` may be the path of a plug-in.
[[nodiscard]] const BalancerKind& balancer_kind(std::string_view name);
/// `options` must outlive the balancer.
[[nodiscard]] std::unique_ptr<Balancer> make_balancer(std::string_view name, const BalancerOptions& options);
/// What building the hypergraph and placing it costs each rank, waiting included and messages left out.
[[nodiscard]] double balancer_flops(std::string_view name, const PartitionSize& size);

}  // namespace ballast
