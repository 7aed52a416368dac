#include "balance/partition_cost.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <vector>

#include "balance/phg_fit.hpp"
#include "balance/quick_fit.hpp"
#include "support/choice.hpp"

namespace ballast {
namespace {

/// PHG coarsens a hypergraph until it has about this many vertices.
constexpr double coarsest_cells = 100;

/// One level of PHG's recursive bisection, on its larger branch. Its ranks form a grid: a row of
/// neighbouring ranks shares out the vertices, and a column shares out the hyperedges.
struct Bisection {
  std::size_t ranks;
  std::size_t row_ranks;
  double cells;
  double pins;

  [[nodiscard]] std::size_t column_ranks() const { return ranks / row_ranks; }
  [[nodiscard]] double own_cells() const { return cells / static_cast<double>(row_ranks); }
  [[nodiscard]] double own_pins() const { return pins / static_cast<double>(ranks); }
  [[nodiscard]] double coarsenings() const { return std::max(0.0, std::log2(cells / coarsest_cells)); }
  [[nodiscard]] double depth() const { return std::log2(static_cast<double>(ranks)); }
};

std::vector<Bisection> bisections(const PartitionSize& size) {
  std::vector<Bisection> levels;
  // Even one rank builds the hypergraph, so there is always a level.
  for (std::size_t ranks = size.ranks; ranks > 1 || levels.empty(); ranks = (ranks + 1) / 2) {
    auto column_ranks = static_cast<std::size_t>(std::sqrt(static_cast<double>(ranks)));
    while (ranks % column_ranks != 0) --column_ranks;
    const double share = static_cast<double>(ranks) / static_cast<double>(size.ranks);
    levels.push_back({ranks, ranks / column_ranks,
                      share * static_cast<double>(std::max<std::size_t>(size.cells, 1)),
                      share * static_cast<double>(size.pins)});
  }
  return levels;
}

/// A collective by recursive doubling among `members` ranks that lie `stride` apart.
double collective_s(std::size_t members, std::size_t stride, bool straddles_hosts,
                    const PartitionNetwork& network) {
  const auto hop_s = [&](std::size_t distance) {
    return distance >= network.ranks_per_host ? network.far_hop_s : network.near_hop_s;
  };
  double sum_s = std::has_single_bit(members) ? 0 : hop_s(stride);
  for (std::size_t distance = 1; distance < members; distance *= 2) {
    sum_s += hop_s(straddles_hosts ? members * stride - 1 : distance * stride);
  }
  return sum_s;
}

template <class Terms>
void add(Terms& sum, const Terms& more) {
  std::ranges::transform(sum, more, sum.begin(), std::plus{});
}

template <class Terms>
double weigh(const Terms& terms, const Terms& weights) {
  return std::inner_product(terms.begin(), terms.end(), weights.begin(), 0.0);
}

const PartitionFit& fit_of(std::string_view balancer) {
  return is_phg(balancer) ? choose(phg_fits, "fitted balancer", balancer)
                          : choose(quick_fits, "fitted balancer", balancer);
}

}  // namespace

ComputeTerms compute_terms(std::string_view balancer, const PartitionSize& size) {
  if (!is_phg(balancer)) {
    const auto cells = static_cast<double>(size.cells);
    const auto pins = static_cast<double>(size.pins);
    const auto ranks = static_cast<double>(size.ranks);
    const double depth = std::log2(2 * ranks);
    const double degree = pins / (cells + 1);
    // METIS coarsens to about 30 cells for each rank, and is not called with fewer than 2.
    const double coarse_cells = cells < 2 * ranks ? 0 : std::min(cells, 30 * ranks);
    return {depth,         ranks * depth, pins / ranks,  cells / ranks * depth,         cells,
            cells * depth, pins,          pins * degree, coarse_cells * degree * depth, pins * depth};
  }
  ComputeTerms terms{};
  for (const Bisection& level : bisections(size)) {
    const double degree = level.pins / level.cells;
    const double passes = 1 + level.coarsenings();
    add(terms, {level.own_pins(), level.own_cells(), level.cells / static_cast<double>(level.column_ranks()),
                level.own_pins() * degree, std::min(level.cells, coarsest_cells) * degree,
                passes * level.depth(), passes * static_cast<double>(level.ranks), level.cells});
  }
  return terms;
}

NetworkTerms network_terms(const PartitionSize& size, const PartitionNetwork& network) {
  const std::size_t per_host = network.ranks_per_host;
  NetworkTerms terms{};
  for (const Bisection& level : bisections(size)) {
    const bool straddles =
        size.ranks > per_host && per_host % level.ranks != 0 && level.ranks % per_host != 0;
    const double row_s = collective_s(level.row_ranks, 1, straddles, network);
    const double column_s = collective_s(level.column_ranks(), level.row_ranks, straddles, network);
    const double all_s = collective_s(level.ranks, 1, straddles, network);
    // The ranks of a host share its link.
    const double far_byte_s = level.ranks > per_host ? static_cast<double>(per_host) * network.far_byte_s : 0;
    const double coarse_pins = std::min(level.cells, 2 * coarsest_cells) * level.pins / level.cells;
    // Collectives come once for each level, for each coarsening, and for each round of matching vertices.
    add(terms, {row_s, row_s * level.coarsenings(), row_s * level.own_cells(), column_s,
                column_s * level.coarsenings(), column_s * level.own_cells(), all_s,
                all_s * level.coarsenings(), all_s * level.own_cells(), far_byte_s * level.own_pins(),
                far_byte_s * level.own_cells() * level.depth(), far_byte_s * coarse_pins,
                far_byte_s * static_cast<double>(level.ranks), network.near_byte_s * level.own_pins(),
                network.near_byte_s * level.own_cells() * level.depth()});
  }
  return terms;
}

double partition_flops(std::string_view balancer, const PartitionSize& size) {
  return weigh(compute_terms(balancer, size), fit_of(balancer).flops);
}

double partition_error_fraction(std::string_view balancer) { return fit_of(balancer).error_fraction; }

double packing_error_fraction() { return packing_fit_error_fraction; }

double partition_network_s(std::string_view balancer, const PartitionSize& size,
                           const PartitionNetwork& network) {
  if (!is_phg(balancer)) {
    constexpr double collectives = 8;
    constexpr double cell_bytes = 48;
    return collectives * collective_s(size.ranks, 1, false, network) +
           (cell_bytes * static_cast<double>(size.cells) + 4 * static_cast<double>(size.pins)) *
               network.far_byte_s;
  }
  return weigh(network_terms(size, network), fit_of(balancer).network);
}

double announcement_flops(double moved_cells) { return announcement_flops_per_moved_cell * moved_cells; }

double packing_flops(double moved_bytes, double held_bytes) {
  return moved_bytes > 0
             ? packing_flops_per_moved_byte * moved_bytes + packing_flops_per_held_byte * held_bytes
             : 0;
}

}  // namespace ballast
