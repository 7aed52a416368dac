#pragma once

#include <span>
#include <vector>

#include "traces/header.hpp"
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

/// `loads` has a row for each vertex. `reader_flops` is, for each board, the mean cost of one reading: with
/// each rank's own figure, cells on a crowded rank would look heavier than they will be once they have moved.
[[nodiscard]] Hypergraph make_hypergraph(std::vector<std::uint32_t> ids, Zones zones, const LoadTable& loads,
                                         std::span<const double> reader_flops);

}  // namespace ballast
