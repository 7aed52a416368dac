#include "replay/placement/tiling.hpp"

#include <algorithm>
#include <numeric>

namespace ballast {
namespace {

/// Moves so many of the lowest points to the front, and returns a place between them and the rest.
double part_points(std::span<Point> points, std::size_t axis, std::size_t lower) {
  const auto along = [=](const Point& point) { return point[axis]; };
  std::ranges::nth_element(points, points.begin() + static_cast<std::ptrdiff_t>(lower), {}, along);
  return std::midpoint(std::ranges::max(points.first(lower), {}, along)[axis], points[lower][axis]);
}

}  // namespace

void Tiling::grow(std::size_t ranks, const std::function<std::pair<Plane, Rank>(std::size_t node)>& part) {
  nodes_ = {{0, static_cast<Rank>(ranks)}};
  std::vector<Extent> box_of_node{whole_};
  boxes_.resize(ranks);
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    const Node parent = nodes_[node];
    if (parent.end - parent.first == 1) {
      boxes_[parent.first] = box_of_node[node];
      continue;
    }
    const auto [plane, middle] = part(node);
    nodes_[node].plane = plane;
    nodes_[node].below = nodes_.size();
    nodes_.insert(nodes_.end(), {Node{parent.first, middle}, Node{middle, parent.end}});
    box_of_node.insert(box_of_node.end(), 2, Extent(box_of_node[node]));
    box_of_node[nodes_.size() - 2].high[plane.axis] = box_of_node.back().low[plane.axis] = plane.place;
  }
}

Tiling::Tiling(const GeometricBlocks& blocks, std::size_t ranks) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    whole_.low[axis] = blocks.box()[axis].low;
    whole_.high[axis] = blocks.box()[axis].high;
  }
  grow(ranks, [&](std::size_t node) {
    const Block low = blocks.block_of(nodes_[node].first);
    const Block high = blocks.block_of(nodes_[node].end - 1);
    const auto axis = static_cast<std::size_t>(std::ranges::mismatch(low, high).in1 - low.begin());
    Block middle = low;
    middle[axis] = (low[axis] + high[axis] + 1) / 2;
    const double fraction = static_cast<double>(middle[axis]) / static_cast<double>(blocks.blocks()[axis]);
    return std::pair{Plane{axis, std::lerp(whole_.low[axis], whole_.high[axis], fraction)},
                     blocks.rank_in(middle)};
  });
}

Tiling::Tiling(const Extent& whole, std::size_t dimensions, std::vector<Point> agents, std::size_t ranks)
    : whole_(whole) {
  struct Share {
    std::span<Point> agents;
    /// The widths go by the box around all agents, not by the domain.
    Extent box;
    std::size_t depth = 0;
  };
  std::vector<Share> shares{{agents, agents.empty() ? whole : Extent{}}};
  for (const Point& agent : agents) shares[0].box.add(agent);
  grow(ranks, [&](std::size_t node) {
    const Share share = shares[node];
    const Rank first = nodes_[node].first;
    const Rank end = nodes_[node].end;
    const Rank middle = first + (end - first + 1) / 2;
    const std::size_t lower = share.agents.size() * (middle - first) / (end - first);
    const auto place_on = [&](std::size_t axis) {
      return lower > 0 ? part_points(share.agents, axis, lower)
                       : std::midpoint(share.box.low[axis], share.box.high[axis]);
    };
    std::array<double, 3> widths{};
    for (std::size_t axis = 0; axis < dimensions; ++axis) {
      const double place = place_on(axis);
      widths[axis] = std::min(place - share.box.low[axis], share.box.high[axis] - place);
    }
    const auto axis = static_cast<std::size_t>(std::ranges::max_element(widths) - widths.begin());
    const Plane plane{axis, std::clamp(place_on(axis), share.box.low[axis], share.box.high[axis])};
    shares.push_back({share.agents.first(lower), share.box, share.depth + 1});
    shares.push_back({share.agents.subspan(lower), share.box, share.depth + 1});
    shares[shares.size() - 2].box.high[axis] = shares.back().box.low[axis] = plane.place;
    halvings_.push_back({first, middle, end, share.depth, share.agents.size()});
    return std::pair{plane, middle};
  });
}

Rank Tiling::rank_at(const Point& point) const {
  const Node* node = nodes_.data();
  while (node->below != 0)
    node = &nodes_[node->below + (point[node->plane.axis] < node->plane.place ? 0 : 1)];
  return node->first;
}

std::vector<Rank> Tiling::ranks_within(const Extent& box) const {
  std::vector<Rank> ranks;
  for (std::vector<std::size_t> open{0}; !open.empty();) {
    const Node& node = nodes_[open.back()];
    open.pop_back();
    if (node.below == 0) {
      ranks.push_back(node.first);
      continue;
    }
    if (box.high[node.plane.axis] > node.plane.place) open.push_back(node.below + 1);
    if (box.low[node.plane.axis] < node.plane.place) open.push_back(node.below);
  }
  return ranks;
}

}  // namespace ballast
