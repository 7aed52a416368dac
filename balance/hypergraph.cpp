#include "balance/hypergraph.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ballast {
namespace {

/// A cell that is silent now still hands agents to its neighbours and may post later, so its zone is
/// weighted with this share of its state. Without it, quiet regions would be scattered over the ranks.
constexpr double cohesion_fraction = 0.1;

}  // namespace

Hypergraph whole_hypergraph(std::vector<CellId> cells, Zones zones) {
  Hypergraph graph{std::vector<std::uint32_t>(cells.size()), std::move(cells), std::move(zones)};
  std::iota(graph.ids.begin(), graph.ids.end(), 0);
  return graph;
}

void weigh(Hypergraph& graph, const LoadTable& loads, std::span<const BoardInfo> boards,
           std::span<const BoardTotals> totals, Delivery delivery) {
  // A rank's scan is readers x visible messages, so where messages are filtered, posting is half the cause.
  const double posting_fraction = delivery == Delivery::filtered ? 0.5 : 0;

  const Columns& columns = loads.columns();
  for (std::size_t cell = 0; cell < graph.size(); ++cell) {
    const std::span<const double> load = loads[cell];
    double work_flops = loads.own_flops(cell);
    double edge_bytes = cohesion_fraction * load[Columns::state_bytes];
    for (std::size_t board = 0; board < columns.boards; ++board) {
      if (const BoardTotals& all = totals[board]; all.scan_flops > 0) {
        work_flops +=
            all.scan_flops * std::lerp(load[columns.readers(board)] / all.readers,
                                       load[columns.messages(board)] / all.messages, posting_fraction);
      }
      if (!boards[board].linked && !boards[board].global)
        edge_bytes += std::max(load[columns.message_bytes(board)], load[columns.messages(board)]);
    }
    graph.work_flops.push_back(work_flops);
    graph.state_bytes.push_back(load[Columns::state_bytes]);
    graph.edge_bytes.push_back(edge_bytes);
  }
}

double even_scan_flops(const BoardTotals& board, double flops_per_look, Delivery delivery,
                       std::size_t ranks) {
  return board.readers * board.messages * flops_per_look /
         (delivery == Delivery::filtered ? static_cast<double>(ranks) : 1);
}

double heaviest_cell_share(double heaviest_flops, double total_flops, std::span<const double> speeds) {
  const double largest_fraction =
      std::ranges::max(speeds) / std::accumulate(speeds.begin(), speeds.end(), 0.0);
  return total_flops > 0 ? heaviest_flops / (largest_fraction * total_flops) : 0;
}

}  // namespace ballast
