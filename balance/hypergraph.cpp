#include "balance/hypergraph.hpp"

namespace ballast {
namespace {

/// A cell that is silent now still hands agents to its neighbours and may post later, so its zone is
/// weighted with this share of its state. Without it, quiet regions would be scattered over the ranks.
constexpr double cohesion_fraction = 0.1;

}  // namespace

Hypergraph make_hypergraph(std::vector<std::uint32_t> ids, Zones zones, const LoadTable& loads,
                           std::span<const double> reader_flops) {
  Hypergraph graph{.ids = std::move(ids), .edges = std::move(zones)};
  const Columns& columns = loads.columns();
  for (std::size_t cell = 0; cell < graph.size(); ++cell) {
    const std::span<const double> load = loads[cell];
    double work_flops = loads.own_flops(cell);
    double edge_bytes = cohesion_fraction * load[Columns::state_bytes];
    for (std::size_t board = 0; board < columns.boards; ++board) {
      work_flops += load[columns.readers(board)] * reader_flops[board];
      edge_bytes += std::max(load[columns.message_bytes(board)], load[columns.messages(board)]);
    }
    graph.work_flops.push_back(work_flops);
    graph.state_bytes.push_back(load[Columns::state_bytes]);
    graph.edge_bytes.push_back(edge_bytes);
  }
  return graph;
}

}  // namespace ballast
