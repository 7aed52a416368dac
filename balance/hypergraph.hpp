#pragma once

// What a balancer is given: cells weighted by work and state, and joined by their messages.

#include <span>
#include <vector>

#include "balance/policy.hpp"
#include "traces/header.hpp"
#include "traces/load_table.hpp"
#include "traces/zones.hpp"

namespace ballast {

/// A vertex and a hyperedge for each cell: all cells in a replay, and one rank's cells in a live run.
struct Hypergraph {
  /// An edge between two vertices, which are named by their ids. It lies with the rank that has `from`.
  struct Link {
    std::uint32_t from;
    std::uint32_t to;
    double bytes;
  };

  /// Each vertex's position among all occupied cells. Pins are such positions too.
  std::vector<std::uint32_t> ids;
  std::vector<CellId> cells;
  /// Left empty for a balancer that does not look at traffic.
  Zones edges;
  std::vector<Link> links;

  std::vector<double> work_flops;
  std::vector<double> state_bytes;
  /// What a hyperedge sends in each step to every further rank that it touches.
  std::vector<double> edge_bytes;

  [[nodiscard]] std::size_t size() const { return ids.size(); }
  [[nodiscard]] std::size_t pins() const { return edges.pins.size() + 2 * links.size(); }
  [[nodiscard]] std::span<const std::uint32_t> zone(std::size_t vertex) const {
    return vertex < edges.size() ? edges[vertex] : std::span<const std::uint32_t>{};
  }
};

/// One board's totals over all ranks in the last step.
struct BoardTotals {
  double readers = 0;
  double messages = 0;
  double scan_flops = 0;
};

/// The hypergraph of all cells, for one process. It has no weights yet.
[[nodiscard]] Hypergraph whole_hypergraph(std::vector<CellId> cells, Zones zones);

/// Sets the weights from `loads`, which has a row for each vertex. The cost of scanning boards is charged at
/// its mean over the ranks: at each rank's own, cells on a crowded rank would look heavier than they will be
/// once they have moved.
void weigh(Hypergraph& graph, const LoadTable& loads, std::span<const BoardInfo> boards,
           std::span<const BoardTotals> totals, Delivery delivery);

/// The scan flops if each rank had an equal part of the readers and saw no message that it need not.
[[nodiscard]] double even_scan_flops(const BoardTotals& board, double flops_per_look, Delivery delivery,
                                     std::size_t ranks);

/// The heaviest cell's work over the largest share that any rank is due.
[[nodiscard]] double heaviest_cell_share(double heaviest_flops, double total_flops,
                                         std::span<const double> speeds);

}  // namespace ballast
