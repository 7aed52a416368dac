#pragma once

#include <span>
#include <vector>

#include "balance/policy.hpp"
#include "traces/load_table.hpp"
#include "traces/zones.hpp"

namespace ballast {

/// A vertex and a hyperedge for each cell: all cells in a replay, and one rank's cells in a live run.
struct Hypergraph {
  /// Each vertex's position among all occupied cells. Pins are such positions too.
  std::vector<std::uint32_t> ids;
  std::vector<double> work_flops;
  std::vector<double> state_bytes;
  /// What a hyperedge sends in each step to every further rank that it touches.
  std::vector<double> edge_bytes;
  Zones edges;

  [[nodiscard]] std::size_t size() const { return ids.size(); }
};

/// One board's totals over all ranks in the last step.
struct BoardTotals {
  double readers = 0;
  double messages = 0;
  double scan_flops = 0;
};

/// `loads` has a row for each vertex. The cost of scanning boards is charged at its mean over the ranks:
/// at each rank's own, cells on a crowded rank would look heavier than they will be once they have moved.
[[nodiscard]] Hypergraph make_hypergraph(std::vector<std::uint32_t> ids, Zones zones, const LoadTable& loads,
                                         std::span<const BoardTotals> boards, Delivery delivery);

/// The hypergraph of all cells, for one process.
[[nodiscard]] Hypergraph make_hypergraph(Zones zones, const LoadTable& loads,
                                         std::span<const BoardTotals> boards, Delivery delivery);

/// The scan flops if each rank had an equal part of the readers and saw no message that it need not.
[[nodiscard]] double even_scan_flops(const BoardTotals& board, double flops_per_look, Delivery delivery,
                                     std::size_t ranks);

/// The heaviest cell's work over the largest share that any rank is due.
[[nodiscard]] double heaviest_cell_share(double heaviest_flops, double total_flops,
                                         std::span<const double> speeds);

}  // namespace ballast
