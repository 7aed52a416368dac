#include "balance/first_placement.hpp"

#include <algorithm>

#include "balance/geometric.hpp"
#include "balance/zoltan_balancers.hpp"

namespace ballast {

Placement first_placement(const Header& header, const Step& first, const Policy& policy,
                          const std::vector<double>& speeds_flops_per_s) {
  const GeometricBlocks blocks(header.grid, first.cells, speeds_flops_per_s.size(), policy.rank_grid);
  Placement placement;
  for (const CellId& cell : first.cells) placement.push_back(blocks.rank_of(cell));
  if (policy.initial_placement != InitialPlacement::phg) return placement;

  LoadTable known = first.loads;
  if (header.follows_agents) {
    known = LoadTable({.phases = 1}, first.cells.size());
    for (std::size_t cell = 0; cell < first.cells.size(); ++cell) {
      known[cell][Columns::flops(0)] = first.loads[cell][Columns::agents];
      known[cell][Columns::state_bytes] = first.loads[cell][Columns::state_bytes];
    }
  }
  Hypergraph graph =
      whole_hypergraph(first.cells, find_zones(header.grid, header.widest_reach(), first.cells));
  if (!header.follows_agents) {
    for (const Link& link : first.links) graph.links.push_back({link.from, link.to, link.bytes});
  }
  weigh(graph, known, header.boards, std::vector<BoardTotals>(header.boards.size()), policy.messages);
  return make_phg_partition({speeds_flops_per_s, policy.tolerance_fraction, policy.seed})
      ->place(graph, placement, 1);
}

double guess_rebalance_s(const Header& header, const Step& first, const Policy& policy,
                         const BalancerOptions& options) {
  if (!policy.can_rebalance() || policy.trigger != "cost-benefit") return 0;
  PartitionSize size{first.cells.size(), 0, options.speeds_flops_per_s.size()};
  if (balancer_kind(policy.balancer).sight >= Sight::traffic)
    size.pins = find_zones(header.grid, header.widest_reach(), first.cells).pins.size();
  return balancer_flops(policy.balancer, size) / std::ranges::min(options.speeds_flops_per_s) +
         partition_network_s(policy.balancer, size, options.network.typical);
}

}  // namespace ballast
