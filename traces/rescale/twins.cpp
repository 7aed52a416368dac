#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "traces/rescale/enlarger.hpp"
#include "traces/step_builder.hpp"

namespace ballast {
namespace {

struct Placed {
  Point place;
  std::uint32_t row;
};

/// Cuts both sets in the same proportion across their longest side, again and again. So each small agent
/// gets the same number of large ones, from the same part of their set.
// NOLINTNEXTLINE(misc-no-recursion): each level halves the set.
void pair_up(std::span<Placed> small, std::span<Placed> large, std::vector<std::uint32_t>& twin_of_row) {
  if (small.size() == 1 || large.empty()) {
    for (const Placed& agent : large) twin_of_row[agent.row] = small[0].row;
    return;
  }
  std::size_t longest = 0;
  double longest_side = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto [low, high] =
        std::ranges::minmax(large, {}, [=](const Placed& agent) { return agent.place[axis]; });
    if (high.place[axis] - low.place[axis] <= longest_side) continue;
    longest_side = high.place[axis] - low.place[axis];
    longest = axis;
  }
  const auto cut = [=](std::span<Placed> agents, std::size_t count) {
    std::ranges::nth_element(agents, agents.begin() + static_cast<std::ptrdiff_t>(count), {},
                             [=](const Placed& agent) {
                               return std::pair{agent.place[longest], agent.row};
                             });
  };
  const std::size_t small_count = small.size() / 2;
  const std::size_t large_count = (large.size() * small_count + small.size() / 2) / small.size();
  cut(small, small_count);
  cut(large, large_count);
  pair_up(small.first(small_count), large.first(large_count), twin_of_row);
  pair_up(small.subspan(small_count), large.subspan(large_count), twin_of_row);
}

class Twins : public Enlarger {
 public:
  Twins(const Step& small, const Header& header, const Step& large, const Stretch& stretch,
        const Habits& habits)
      : header_(header),
        stretch_(stretch),
        habits_(habits),
        builder_(header, std::vector<double>(header.boards.size())),
        agent_factor_(static_cast<double>(large.agents.size()) / static_cast<double>(small.agents.size())) {
    std::vector<Placed> twins;
    for (std::uint32_t row = 0; row < small.agents.size(); ++row) {
      twin_cells_.push_back(small.cells[small.agents.cell[row]]);
      twins.push_back({scatter(stretch.place_of(twin_cells_.back()), stretch.factors()), row});
    }
    std::vector<Placed> agents;
    for (std::uint32_t row = 0; row < large.agents.size(); ++row) {
      const CellId& cell = large.cells[large.agents.cell[row]];
      agents.push_back({scatter(header.grid.middle_of(cell), {1, 1, 1}), row});
      followers_.push_back({next_id_++, row, 0, agents.back().place, {}});
    }
    std::vector<std::uint32_t> twin_of_row(agents.size());
    pair_up(twins, agents, twin_of_row);
    for (std::size_t row = 0; row < followers_.size(); ++row) followers_[row].twin = twin_of_row[row];
    static_cast<void>(build(small));  // From here on, origins are rows of the real step.
  }

  void follow(const Step& small) override {
    std::ranges::stable_sort(followers_, {}, &Follower::twin);
    std::vector<Follower> next;
    std::vector<CellId> cells;
    std::vector<bool> has_heir(twin_cells_.size());
    for (std::uint32_t row = 0; row < small.agents.size(); ++row) {
      const CellId& cell = cells.emplace_back(small.cells[small.agents.cell[row]]);
      const std::uint32_t origin = small.agents.origin[row];
      if (origin >= twin_cells_.size()) {
        bear({0, UINT64_MAX, row, scatter(stretch_.place_of(cell), stretch_.factors()), {}}, agent_factor_,
             next);
        continue;
      }
      for (Follower follower : std::span(std::ranges::lower_bound(followers_, origin, {}, &Follower::twin),
                                         std::ranges::upper_bound(followers_, origin, {}, &Follower::twin))) {
        follower.twin = row;
        if (cell != twin_cells_[origin]) send(follower, twin_cells_[origin], cell);
        has_heir[origin] ? bear(follower, habits_.births, next) : next.push_back(follower);
      }
      has_heir[origin] = true;
    }
    followers_ = std::move(next);
    twin_cells_ = std::move(cells);
  }

  Step enlarge(const Step& small) override {
    // A cell a step at most: an agent that skipped one would need a message that the real one does not.
    for (Follower& follower : followers_) {
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const double stride = std::clamp(follower.way[axis], -header_.grid.cell_size, header_.grid.cell_size);
        follower.place[axis] += stride;
        follower.way[axis] -= stride;
      }
    }
    return build(small);
  }

 private:
  struct Follower {
    std::uint64_t id;
    /// Its own id or its forebear's, in the step that was built last.
    std::uint64_t earlier_id;
    std::uint32_t twin;
    Point place;
    /// What it has still to go.
    Point way;
  };

  /// Anywhere in a box around `middle`, whose sides are so many cells.
  Point scatter(Point middle, const Point& sides) {
    for (std::size_t axis = 0; axis < header_.grid.domain.dimensions; ++axis) {
      const double room =
          std::min(header_.grid.cell_size,
                   1.001 * header_.grid.extent(axis, header_.grid.id_of(middle[axis])).length());
      middle[axis] += 0.998 * room * sides[axis] * (std::ldexp(static_cast<double>(random_()), -64) - 0.5);
    }
    return middle;
  }

  /// Adds so many like `child`, and carries what is not whole over to the next birth.
  void bear(Follower child, double count, std::vector<Follower>& next) {
    for (births_owed_ += count; births_owed_ >= 0.5; --births_owed_) {
      child.id = next_id_++;
      next.push_back(child);
    }
  }

  void send(Follower& follower, const CellId& from, const CellId& to) {
    const Point start = stretch_.place_of(from);
    const Point end = stretch_.place_of(to);
    Point way{};
    bool leaps = false;
    for (std::size_t axis = 0; axis < header_.grid.domain.dimensions; ++axis) {
      const Axis& bounds = header_.grid.domain.axes[axis];
      way[axis] = end[axis] - start[axis];
      const bool wraps = bounds.boundary == Boundary::periodic && std::abs(way[axis]) > bounds.length() / 2;
      if (wraps) way[axis] = std::remainder(way[axis], bounds.length());
      leaps |= !wraps && std::abs(to[axis] - from[axis]) > 1;
    }
    for (std::size_t axis = 0; axis < 3; ++axis)
      follower.way[axis] = leaps ? 0 : follower.way[axis] + habits_.way * way[axis];
    if (leaps) follower.place = scatter(end, stretch_.factors());
  }

  Step build(const Step& small) {
    std::vector<AgentSample> agents;
    std::vector<PhaseSample> phases;
    for (Follower& follower : followers_) {
      agents.push_back({follower.id, std::exchange(follower.earlier_id, follower.id),
                        header_.grid.cell_of(header_.grid.domain.confine(follower.place)),
                        small.agents.posted[follower.twin], small.agents.read[follower.twin]});
      for (const std::vector<std::uint32_t>& effort : small.agents.effort)
        phases.push_back({0, effort[follower.twin]});
    }
    Step step = builder_.build(agents, phases);

    std::vector<std::uint32_t> rows(small.agents.size());
    std::iota(rows.begin(), rows.end(), 0);
    const LoadTable of_twin = loads_by_group(small, rows, rows.size());
    step.loads = LoadTable(of_twin.columns(), step.cells.size());
    for (std::size_t i = 0; i < agents.size(); ++i)
      step.loads.add(find_cell(step.cells, agents[i].cell).value(), of_twin[followers_[i].twin]);
    return step;
  }

  Header header_;
  Stretch stretch_;
  Habits habits_;
  StepBuilder builder_;
  double agent_factor_;
  double births_owed_ = 0;
  std::mt19937_64 random_;
  std::uint64_t next_id_ = 0;
  std::vector<Follower> followers_;
  std::vector<CellId> twin_cells_;
};

}  // namespace

std::unique_ptr<Enlarger> make_twins(const Step& small_step, const Header& large, const Step& large_step,
                                     const Stretch& stretch, const Habits& habits) {
  return std::make_unique<Twins>(small_step, large, large_step, stretch, habits);
}

}  // namespace ballast
