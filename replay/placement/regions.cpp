#include "replay/placement/regions.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "traces/positions.hpp"

namespace ballast {

namespace {

struct Parting {
  std::size_t axis = 0;
  double plane = 0;
  std::set<Rank> below;
};

/// The plane that parts the ranks most evenly, if any does. Both sides may have cells in the layer that it
/// cuts.
std::optional<Parting> parting_of(const std::map<Rank, Extent>& extents, const Extent& all) {
  std::optional<Parting> best;
  std::size_t best_side = 0;
  std::vector<std::pair<Rank, Extent>> ranks(extents.begin(), extents.end());
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (all.low[axis] == all.high[axis]) continue;
    std::ranges::sort(ranks, {}, [=](const auto& rank) {
      return std::pair{rank.second.low[axis], rank.second.high[axis]};
    });
    double reached = ranks[0].second.high[axis];
    for (std::size_t i = 1; i < ranks.size(); reached = std::max(reached, ranks[i++].second.high[axis])) {
      const double next = ranks[i].second.low[axis];
      if (reached > next || std::min(i, ranks.size() - i) <= best_side) continue;
      best_side = std::min(i, ranks.size() - i);
      best = Parting{axis, (reached + next) / 2};
      for (std::size_t lower = 0; lower < i; ++lower) best->below.insert(ranks[lower].first);
    }
  }
  return best;
}

}  // namespace

Regions::Regions(std::span<const CellId> cells, Placement placement)
    : cells_(cells.begin(), cells.end()), placement_(std::move(placement)), nodes_(1) {
  std::vector<std::uint32_t> order(cells.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<std::span<std::uint32_t>> cells_of_node{order};
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    const std::span<std::uint32_t> own = cells_of_node[node];
    const std::size_t below = cut(own, nodes_[node]);
    if (below == 0) continue;
    nodes_[node].below = static_cast<std::uint32_t>(nodes_.size());
    nodes_[node].above = nodes_[node].below + 1;
    nodes_.resize(nodes_.size() + 2);
    cells_of_node.insert(cells_of_node.end(), {own.first(below), own.subspan(below)});
  }
}

std::size_t Regions::cut(std::span<std::uint32_t> cells, Node& node) const {
  std::map<Rank, Extent> extents;
  Extent all;
  for (const std::uint32_t cell : cells) {
    const Point place{static_cast<double>(cells_[cell][0]), static_cast<double>(cells_[cell][1]),
                      static_cast<double>(cells_[cell][2])};
    extents[placement_[cell]].add(place);
    all.add(place);
  }
  node.rank = extents.begin()->first;
  if (extents.size() == 1) return 0;
  const auto count_below = [&](auto is_below) -> std::size_t {
    return std::partition(cells.begin(), cells.end(), is_below) - cells.begin();
  };
  if (const std::optional<Parting> parting = parting_of(extents, all)) {
    node.axis = parting->axis;
    node.plane = parting->plane;
    const std::size_t below =
        count_below([&](std::uint32_t cell) { return parting->below.contains(placement_[cell]); });
    std::optional<CellId> last;
    for (const std::uint32_t cell : cells.first(below)) {
      if (cells_[cell][node.axis] == node.plane) last = std::max(last.value_or(cells_[cell]), cells_[cell]);
    }
    node.last_below = last.value_or(node.last_below);
    return below;
  }
  const Point sides{all.high[0] - all.low[0], all.high[1] - all.low[1], all.high[2] - all.low[2]};
  node.axis = std::ranges::max_element(sides) - sides.begin();
  node.plane = (all.low[node.axis] + all.high[node.axis]) / 2;
  return count_below([&](std::uint32_t cell) { return cells_[cell][node.axis] <= node.plane; });
}

Rank Regions::rank_of(const CellId& cell) const {
  if (const std::optional<std::uint32_t> known = find_cell(cells_, cell)) return placement_[*known];
  const Node* node = nodes_.data();
  while (node->below != 0) {
    const bool is_below =
        cell[node->axis] == node->plane ? cell <= node->last_below : cell[node->axis] < node->plane;
    node = &nodes_[is_below ? node->below : node->above];
  }
  return node->rank;
}

}  // namespace ballast
