#pragma once

// Turns a serial strategy, which sees all cells at once, into a balancer that runs on rank 0.

#include <functional>

#include "balance/balancer.hpp"

namespace ballast {

/// The bytes that pairs of cells exchange in a step, both ways together, in compressed rows.
class Traffic {
 public:
  struct Tie {
    std::uint32_t cell;
    double bytes;
  };

  Traffic() = default;
  /// Joins the links between the same two cells, whichever way they point.
  Traffic(std::size_t cells, std::span<const Hypergraph::Link> links);

  /// By rising cell.
  [[nodiscard]] std::span<const Tie> operator[](std::size_t cell) const {
    return {ties_.data() + starts_[cell], ties_.data() + starts_[cell + 1]};
  }

 private:
  std::vector<std::size_t> starts_;
  std::vector<Tie> ties_;
};

/// All cells, as a central strategy sees them. Each list has an entry for each cell.
struct Workload {
  std::vector<CellId> cells;
  std::vector<double> work_flops;
  std::vector<double> state_bytes;
  Placement current;
  /// Through zones, where a cell's bytes are shared equally among its neighbours; along links; and both.
  Traffic near;
  Traffic linked;
  Traffic traffic;
  std::size_t lifetime_steps = 1;

  [[nodiscard]] std::size_t size() const { return work_flops.size(); }
  [[nodiscard]] std::vector<std::uint32_t> heaviest_first() const;
  /// How long each rank computes if the work is spread perfectly.
  [[nodiscard]] double even_s(std::span<const double> speeds) const;
};

using Strategy = std::function<Placement(const Workload&, const BalancerOptions&)>;

/// Gathers all cells on rank 0, lets the strategy place them there, and tells each rank the answer.
[[nodiscard]] std::unique_ptr<Balancer> make_central(Strategy strategy, const BalancerOptions& options);

}  // namespace ballast
