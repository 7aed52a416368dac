#include "sim/studies/plan/planning.hpp"

#include <cmath>

#include "support/progress.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

/// Two clusters' speeds are not known more closely than this, even against each other.
constexpr double least_tie_factor = 1.05;
constexpr std::size_t shapes_of_size = 6;
constexpr std::size_t most_recut_sizes = 4;

/// Ways to cut so many ranks into blocks: the most even ones, and slabs along each axis.
std::vector<std::vector<std::size_t>> shapes_for(std::size_t ranks, std::size_t dimensions,
                                                 const Block& usual) {
  std::vector<Block> blocks;
  for (std::size_t x = 1; x <= ranks; ++x) {
    for (std::size_t y = 1; ranks % x == 0 && y <= ranks / x; ++y) {
      const Block block{x, y, ranks / x / y};
      if (ranks / x % y == 0 && (dimensions == 3 || block[2] == 1) && block != usual) blocks.push_back(block);
    }
  }
  std::ranges::stable_sort(blocks, {}, [](const Block& block) { return block[0] + block[1] + block[2]; });
  std::vector<std::vector<std::size_t>> shapes;
  for (const Block& block : blocks) {
    if (shapes.size() + dimensions < shapes_of_size || std::ranges::max(block) == ranks)
      shapes.emplace_back(block.begin(), block.begin() + static_cast<std::ptrdiff_t>(dimensions));
  }
  return shapes;
}

}  // namespace

Pick best_for(std::span<const Sizing> sizings, const Goal& goal, bool may_balance) {
  const bool any_priced = std::ranges::any_of(
      sizings, [](const Sizing& one) { return one.candidate().pricing.node.has_value(); });
  const auto merit = [&](const Pick& pick) {
    return goal.deadline_s ? std::pair{pick.expense(), pick.offer->makespan_s()}
                           : std::pair{pick.offer->makespan_s(), pick.expense()};
  };
  Pick best;
  for (const Sizing& sizing : sizings) {
    if (any_priced && !sizing.candidate().pricing.node) continue;
    for (const auto& [nodes, both] : sizing.offers()) {
      for (const Offer& offer : std::span(both).first(may_balance ? 2 : 1)) {
        if (offer.meets(goal) && (!best || merit({&sizing, &offer}) < merit(best))) best = {&sizing, &offer};
      }
    }
  }
  return best;
}

Planning::Planning(Scenario scenario, const Header& header, double flops, const Goal& goal,
                   std::vector<Sizing> sizings)
    : scenario_(std::move(scenario)),
      header_(header),
      flops_(flops),
      goal_(goal),
      sizings_(std::move(sizings)) {}

Goal Planning::standard() const {
  const Pick quickest = best();
  if (goal_.deadline_s || !quickest) return {goal_.deadline_s, goal_.budget, true};
  const Offer& offer = *quickest.offer;
  Scenario scenario = quickest.sizing->at_size(scenario_, offer.nodes);
  if (!offer.balanced) scenario.policy = scenario.policy.baseline();
  const double factor = std::max(least_tie_factor, tie_factor(scenario, header_, offer.run.figures()));
  return {std::max(offer.makespan_s(), std::min(factor * offer.makespan_s(), offer.likely_s().high)),
          goal_.budget};
}

const Recut* Planning::smallest_recut(const Sizing& sizing, const Goal& goal) const {
  const auto merit = [](const Recut& one) {
    return std::tuple{one.offer.nodes, one.offer.makespan_s(), one.rank_grid};
  };
  const Recut* smallest = nullptr;
  for (const Recut& one : recuts_) {
    if (one.sizing == &sizing && one.offer.meets({goal.deadline_s, std::nullopt, goal.is_sure}) &&
        (smallest == nullptr || merit(one) < merit(*smallest)))
      smallest = &one;
  }
  return smallest;
}

/// Where sizes are searched for, their number is not known, so the bar only closes in on its end.
double Planning::done_fraction() const {
  constexpr double usual_sizes = 4;
  double done = 0;
  double all = 1;
  for (const Sizing& sizing : sizings_) {
    const auto own = static_cast<double>(sizing.sizes_done());
    done += own;
    all += sizing.listed_sizes() > 0 ? static_cast<double>(sizing.listed_sizes()) : own + usual_sizes;
  }
  return done / all;
}

void Planning::advance_to(const Goal& aim, ReplayPool& pool) {
  for (bool busy = true; busy;) {
    busy = false;
    for (Sizing& sizing : sizings_) busy |= sizing.advance(scenario_, aim, flops_, pool);
    pool.finish();
  }
}

void Planning::recut(const Pick& pick, const Goal& aim, ReplayPool& pool) {
  if (!pick || !pick.offer->balanced || !aim.deadline_s ||
      scenario_.policy.initial_placement != InitialPlacement::geometric)
    return;
  const Sizing& sizing = *pick.sizing;
  const Offer* enough = sizing.smallest({aim.deadline_s, std::nullopt, aim.is_sure}, false);
  const std::size_t first = pick.offer->nodes;
  const std::size_t end = enough ? enough->nodes : first + 1;
  const std::size_t stride =
      std::max<std::size_t>(1, (end - std::min(first, end) + most_recut_sizes - 1) / most_recut_sizes);
  for (std::size_t nodes = first; nodes < end && smallest_recut(sizing, aim) == nullptr; nodes += stride) {
    Scenario scenario = sizing.at_size(scenario_, nodes);
    scenario.policy = scenario.policy.baseline();
    const Block usual = nodes == first ? pick.run(false).run.facts.blocks : Block{};
    for (const std::vector<std::size_t>& shape :
         shapes_for(scenario.allocation.ranks(), header_.grid.domain.dimensions, usual)) {
      scenario.policy.rank_grid = shape;
      pool.submit(scenario, [this, &sizing, scenario](const Figures& run) {
        if (!run.error.empty()) return;
        const Uncertainty range =
            uncertainty_of(scenario, header_, run.totals.figures(), run.totals.figures());
        recuts_.push_back({&sizing, scenario.policy.rank_grid, sizing.offer_of(scenario, run, range)});
      });
    }
    pool.finish();
  }
}

void Planning::search(std::size_t cores, KeptReplays* kept) {
  Progress progress("Planning");
  ReplayPool::Options options{cores, true};
  if (kept != nullptr) kept->serve(options);
  const ReplayPool* running = nullptr;
  options.while_waiting = [&] {
    replays_ = running->replays();
    progress.show(done_fraction(), [&]() -> std::string {
      const Pick pick = best();
      if (!pick) return "";
      return fmt::format("best so far: {} of {}, {:.3g} s", count_of(pick.offer->nodes, "node"),
                         pick.sizing->candidate().name, pick.offer->makespan_s());
    });
  };
  ReplayPool pool(std::move(options));
  running = &pool;
  advance_to(goal_, pool);
  if (best()) advance_to(standard(), pool);
  recut(best(), goal_, pool);
  recut(recommended(), standard(), pool);
}

}  // namespace ballast
