#include "replay/steps/ghosts.hpp"

#include "replay/steps/traffic.hpp"

namespace ballast {
namespace {

struct Copy {
  Point place;
  bool has_left = false;
};

/// What one box sends another: the copies within `region`, which arrive `shift` further along the axis.
struct Swap {
  Rank to = 0;
  Extent region;
  double shift = 0;
};

bool holds(const Extent& region, const Point& point, std::size_t dimensions) {
  for (std::size_t axis = 0; axis < dimensions; ++axis) {
    if (point[axis] < region.low[axis] || point[axis] >= region.high[axis]) return false;
  }
  return true;
}

/// Ghosts beside the receiver come from the one sender whose box reaches that side.
void widen_across(Extent& region, const Extent& sender, std::size_t axis, double range) {
  for (std::size_t earlier = 0; earlier < axis; ++earlier) {
    double& low = region.low[earlier];
    double& high = region.high[earlier];
    low = sender.low[earlier] > low ? sender.low[earlier] : low - range;
    high = sender.high[earlier] < high ? sender.high[earlier] : high + range;
  }
}

/// To the boxes that lie within range beyond one face, across a periodic edge too.
std::vector<Swap> swaps_of(const Tiling& tiling, const Domain& domain, Rank from, std::size_t axis,
                           bool upwards, double range) {
  const Extent& own = tiling.boxes()[from];
  const Extent& whole = tiling.whole();
  const double length = whole.high[axis] - whole.low[axis];
  std::vector<Swap> swaps;
  for (const double shift : {0.0, upwards ? -length : length}) {
    if (shift != 0 && domain.axes[axis].boundary != Boundary::periodic) break;
    const double face = upwards ? own.high[axis] : own.low[axis];
    Extent beyond = own;
    beyond.low[axis] = std::max(whole.low[axis], face + shift - (upwards ? 0 : range));
    beyond.high[axis] = std::min(whole.high[axis], face + shift + (upwards ? range : 0));
    if (beyond.high[axis] - beyond.low[axis] <= 1e-12 * length) continue;
    for (const Rank to : tiling.ranks_within(beyond)) {
      Swap& swap = swaps.emplace_back(Swap{to, tiling.boxes()[to], shift});
      swap.region.low[axis] -= shift + range;
      swap.region.high[axis] -= shift - range;
      widen_across(swap.region, own, axis, range);
    }
  }
  return swaps;
}

}  // namespace

Ghosts ghosts_of(const Tiling& tiling, const Domain& domain, std::span<const Point> agents, double range,
                 double bytes_of_each) {
  const std::size_t ranks = tiling.boxes().size();
  std::vector<std::vector<Copy>> copies(ranks);
  for (const Point& agent : agents) copies[tiling.rank_at(agent)].push_back({agent});
  std::vector<std::size_t> own(ranks);
  std::ranges::transform(copies, own.begin(), &std::vector<Copy>::size);

  Ghosts ghosts{.rounds = Rounds(2 * domain.dimensions),
                .visible = std::vector<double>(ranks),
                .external = std::vector<double>(ranks)};
  std::vector<std::size_t> sendable(ranks);
  for (std::size_t round = 0; round < ghosts.rounds.size(); ++round) {
    const std::size_t axis = round / 2;
    if (round % 2 == 0) std::ranges::transform(copies, sendable.begin(), &std::vector<Copy>::size);
    for (Rank from = 0; from < ranks; ++from) {
      for (const Swap& swap : swaps_of(tiling, domain, from, axis, round % 2 == 1, range)) {
        const std::size_t before = copies[swap.to].size();
        for (std::size_t i = 0; i < sendable[from]; ++i) {
          Copy copy{copies[from][i].place};
          if (!holds(swap.region, copy.place, domain.dimensions)) continue;
          copy.place[axis] += swap.shift;
          copies[from][i].has_left = copies[from][i].has_left || swap.to != from;
          copies[swap.to].push_back(copy);
        }
        if (swap.to != from)
          ghosts.rounds[round].push_back(
              {from, swap.to, bytes_of_each * static_cast<double>(copies[swap.to].size() - before)});
      }
      check_message_count(ghosts.rounds[round].size());
    }
    ghosts.rounds[round] = pack_by_pair(std::move(ghosts.rounds[round]));
  }
  for (Rank rank = 0; rank < ranks; ++rank) {
    ghosts.visible[rank] = static_cast<double>(copies[rank].size());
    ghosts.external[rank] = static_cast<double>(
        std::ranges::count(std::span(copies[rank]).first(own[rank]), true, &Copy::has_left));
  }
  return ghosts;
}

}  // namespace ballast
