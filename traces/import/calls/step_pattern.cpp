#include "traces/import/calls/step_pattern.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "support/interrupt.hpp"

namespace ballast {
namespace {

constexpr std::size_t most_candidates = 24;
constexpr std::size_t longest_period = 64;
constexpr std::size_t longest_pattern_period = 8;

/// The calls of one rank that have the same site, or the same detail.
struct Repeat {
  std::uint32_t sign = 0;
  std::size_t count = 0;
  std::size_t first = 0;
  std::size_t second = 0;
  std::size_t last = 0;
};

/// By rising count.
std::vector<Repeat> repeats_of(const RankCalls& rank, CallRange region) {
  std::unordered_map<std::uint32_t, Repeat> by_sign;
  for (std::size_t call = region.first; call < region.end; ++call) {
    for (const std::uint32_t sign : {rank.calls[call].site, rank.calls[call].detail}) {
      Repeat& repeat = by_sign.try_emplace(sign, Repeat{.sign = sign, .first = call}).first->second;
      if (++repeat.count == 2) repeat.second = call;
      repeat.last = call;
    }
  }
  std::vector<Repeat> repeats;
  for (const auto& [sign, repeat] : by_sign) {
    if (repeat.count > 1) repeats.push_back(repeat);
  }
  std::ranges::sort(repeats, {}, [](const Repeat& repeat) { return std::pair{repeat.count, repeat.first}; });
  return repeats;
}

std::span<const Repeat> with_count(std::span<const Repeat> repeats, std::size_t least, std::size_t most) {
  return {std::ranges::lower_bound(repeats, least, {}, &Repeat::count),
          std::ranges::upper_bound(repeats, most, {}, &Repeat::count)};
}

/// Of the repeats that go round with the one that spans the most work, the last in the loop's body.
std::vector<std::size_t> anchors_among(const RankCalls& rank, std::span<const Repeat> repeats,
                                       std::size_t count) {
  const Repeat main = std::ranges::max(
      repeats, {}, [&](const Repeat& repeat) { return rank.work_s(repeat.first + 1, repeat.last + 1); });
  Repeat closing = main;
  for (const Repeat& repeat : repeats) {
    if (repeat.first > closing.first && repeat.first < main.second && repeat.second > main.second)
      closing = repeat;
  }
  std::vector<std::size_t> anchors;
  for (std::size_t call = closing.first; anchors.size() < count; ++call) {
    if (rank.calls[call].site == closing.sign || rank.calls[call].detail == closing.sign)
      anchors.push_back(call);
  }
  return anchors;
}

/// Moves each anchor on past the waits that come right after it, so that a step's messages end within it.
void take_in_waits(std::span<const RankCalls> ranks, Anchors& anchors) {
  double slight_s = 0;
  for (std::size_t rank = 0; rank < ranks.size(); ++rank)
    slight_s += 0.05 * ranks[rank].work_s(anchors[rank].front(), anchors[rank].back()) /
                static_cast<double>(anchors[rank].size() * ranks.size());
  for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
    const RankCalls& own = ranks[rank];
    for (std::size_t i = 0; i < anchors[rank].size(); ++i) {
      std::size_t& anchor = anchors[rank][i];
      const std::size_t end = i + 1 < anchors[rank].size() ? anchors[rank][i + 1] : own.calls.size();
      while (anchor + 1 < end && own.calls[anchor + 1].completes &&
             own.work_s(anchor + 1, anchor + 2) < slight_s)
        ++anchor;
    }
  }
}

/// What lies between one anchor and the next, over all ranks.
struct Intervals {
  Intervals(std::span<const RankCalls> ranks, const Anchors& anchors) : details(anchors[0].size() - 1) {
    work_so_far_s.resize(anchors[0].size());
    for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
      const std::vector<std::size_t>& own = anchors[rank];
      for (std::size_t i = 0; i < details.size(); ++i) {
        work_so_far_s[i + 1] += ranks[rank].work_s(own[0] + 1, own[i + 1] + 1);
        details[i] += ranks[rank].calls[own[i + 1]].details_so_far - ranks[rank].calls[own[i]].details_so_far;
      }
    }
  }

  /// The fraction of the stretches of this length that have a fair part of the work around them.
  [[nodiscard]] double evenness(std::size_t period) const {
    constexpr double fair_fraction = 0.15;
    const auto mean_s = [&](std::size_t first, std::size_t end) {
      return (work_so_far_s[end] - work_so_far_s[first]) / static_cast<double>(end - first);
    };
    double fair = 0;
    for (std::size_t first = 0; first + period <= details.size(); ++first) {
      const double around_s = mean_s(first - std::min(first, longest_period / 4),
                                     std::min(details.size(), first + period + longest_period / 4));
      fair += mean_s(first, first + period) >= fair_fraction * around_s ? 1 : 0;
    }
    return fair / static_cast<double>(details.size() - period + 1);
  }

  /// The fraction that have the same calls as the one a period later.
  [[nodiscard]] double sameness(std::size_t period) const {
    if (2 * period > details.size()) return 0;
    double same = 0;
    for (std::size_t i = period; i < details.size(); ++i) same += details[i] == details[i - period] ? 1 : 0;
    return same / static_cast<double>(details.size() - period);
  }

  /// How many anchors one step has.
  [[nodiscard]] std::optional<std::size_t> period() const {
    const std::size_t longest = std::min(longest_period, details.size());
    std::size_t shortest = 1;
    for (; shortest <= longest; ++shortest) {
      const double even = evenness(shortest);
      if (even >= 0.9 && (shortest == longest || even > 0.97 || evenness(shortest + 1) < even + 0.03)) break;
    }
    if (shortest > longest) return std::nullopt;
    if (sameness(shortest) >= 0.5) return shortest;
    for (std::size_t period = shortest + 1; period <= longest_pattern_period; ++period) {
      if (sameness(period) >= 0.9) return period;
    }
    return shortest;
  }

  std::vector<double> work_so_far_s;
  std::vector<std::uint32_t> details;
};

/// The first step goes back over the calls that the loop has, and has no more of them than the second.
std::size_t first_call_of(const RankCalls& rank, CallRange region, std::span<const CallRange> steps) {
  if (steps.size() < 2) return region.first;
  std::unordered_set<std::uint32_t> in_loop;
  for (std::size_t call = steps[1].first; call < steps.back().end; ++call)
    in_loop.insert(rank.calls[call].site);
  std::size_t first = steps[0].end - 1;
  while (first > region.first && steps[0].end - first < steps[1].end - steps[1].first &&
         in_loop.contains(rank.calls[first - 1].site))
    --first;
  return first;
}

/// The work between two steps belongs to the first if the last step has its like after it.
void settle_edges(std::span<const RankCalls> ranks, StepCuts& cuts) {
  cuts.edge_fractions.assign(ranks.size(), 1);
  cuts.work_follows.assign(ranks.size(), false);
  if (cuts.steps() < 2) return;
  const auto gap_s = [&](std::size_t rank, std::size_t boundary) {
    const std::vector<CallRange>& steps = cuts.of_rank[rank];
    const std::size_t call = boundary < steps.size() ? steps[boundary].first : steps.back().end;
    return ranks[rank].work_s(call, call + 1);
  };
  const auto ratio = [&](std::size_t edge, std::size_t inner) {
    std::array<double, 2> sums_s{1e-12, 1e-12};
    for (std::size_t rank = 0; rank < ranks.size(); ++rank)
      sums_s = {sums_s[0] + gap_s(rank, edge), sums_s[1] + gap_s(rank, inner)};
    return sums_s[0] / sums_s[1];
  };
  const double leading = ratio(0, 1);
  const double trailing = ratio(cuts.steps(), cuts.steps() - 1);
  const bool mostly_follows =
      trailing >= 0.5 && (leading < 0.5 || std::abs(std::log(trailing)) < std::abs(std::log(leading)));
  for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
    const auto edge_and_inner_s = [&](bool follows) {
      return std::pair{gap_s(rank, follows ? cuts.steps() : 0), gap_s(rank, follows ? cuts.steps() - 1 : 1)};
    };
    // The ends of a pipeline have their work on opposite sides of their one call.
    const auto [usual_s, beside_usual_s] = edge_and_inner_s(mostly_follows);
    const auto [other_s, beside_other_s] = edge_and_inner_s(!mostly_follows);
    const bool differs = usual_s < 0.01 * beside_usual_s && other_s >= 0.5 * beside_other_s;
    cuts.work_follows[rank] = mostly_follows != differs;
    const auto [edge_s, inner_s] = edge_and_inner_s(cuts.work_follows[rank]);
    if (edge_s > 1.5 * inner_s) cuts.edge_fractions[rank] = inner_s / edge_s;
  }
}

/// An exchange just before or after the loop looks like a step, but has next to no work.
bool drop_empty_edge(std::span<const RankCalls> ranks, StepCuts& cuts) {
  constexpr double empty_fraction = 0.1;
  const std::size_t steps = cuts.steps();
  if (steps < 3) return false;
  const bool drops_first =
      cuts.work_s(ranks, 0) < empty_fraction * std::max(cuts.work_s(ranks, 1), cuts.work_s(ranks, 2));
  if (!drops_first && cuts.work_s(ranks, steps - 1) >= empty_fraction * cuts.work_s(ranks, steps - 2))
    return false;
  for (std::vector<CallRange>& own : cuts.of_rank) own.erase(drops_first ? own.begin() : own.end() - 1);
  return true;
}

struct Loop {
  StepCuts cuts;
  std::size_t anchors = 0;
  double work_s = 0;
};

std::optional<Loop> loop_of(const CallSurvey& survey, std::span<const CallRange> regions, Anchors anchors) {
  take_in_waits(survey.ranks, anchors);
  const Intervals intervals(survey.ranks, anchors);
  const std::optional<std::size_t> period = intervals.period();
  if (!period || anchors[0].size() < 2 * *period) return std::nullopt;
  Loop loop{cut_at(survey.ranks, regions, anchors, *period), anchors[0].size(),
            intervals.work_so_far_s.back()};
  loop.cuts.how = fmt::format(
      "The calls repeat in {} steps, which on rank 0 end with {}; --step-call or MPI_Pcontrol sets others.",
      loop.cuts.steps(), survey.names.at(survey.ranks[0].calls[loop.cuts.of_rank[0].back().end - 1].name));
  return loop;
}

}  // namespace

StepCuts cut_at(std::span<const RankCalls> ranks, std::span<const CallRange> regions, const Anchors& anchors,
                std::size_t period) {
  constexpr std::size_t most_dropped_steps = 4;
  StepCuts cuts;
  for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
    std::vector<CallRange>& steps = cuts.of_rank.emplace_back();
    // Anchors that are left over belong to the start-up.
    for (std::size_t i = anchors[rank].size() % period + period - 1; i < anchors[rank].size(); i += period)
      steps.push_back({steps.empty() ? 0 : steps.back().end, anchors[rank][i] + 1});
    steps[0].first = first_call_of(ranks[rank], regions[rank], steps);
  }
  settle_edges(ranks, cuts);
  for (std::size_t dropped = 0; dropped < most_dropped_steps && drop_empty_edge(ranks, cuts); ++dropped)
    settle_edges(ranks, cuts);
  return cuts;
}

std::optional<StepCuts> find_loop(const CallSurvey& survey, std::span<const CallRange> regions) {
  std::vector<std::vector<Repeat>> repeats;
  std::set<std::size_t, std::greater<>> counts;
  for (std::size_t rank = 0; rank < regions.size(); ++rank) {
    for (const Repeat& repeat : repeats.emplace_back(repeats_of(survey.ranks[rank], regions[rank])))
      counts.insert(repeat.count);
  }
  std::vector<Loop> loops;
  for (auto count = counts.begin(); count != counts.end() && loops.size() < most_candidates; ++count) {
    stop_if_interrupted();
    // When a run is stopped, some ranks are ahead.
    const std::size_t most = *count + (survey.is_cut_short ? 2 + *count / 10 : 0);
    if (std::ranges::any_of(repeats, [&](const auto& own) { return with_count(own, *count, most).empty(); }))
      continue;
    Anchors anchors;
    for (std::size_t rank = 0; rank < regions.size(); ++rank)
      anchors.push_back(anchors_among(survey.ranks[rank], with_count(repeats[rank], *count, most), *count));
    if (std::optional<Loop> loop = loop_of(survey, regions, std::move(anchors)))
      loops.push_back(std::move(*loop));
  }
  if (loops.empty()) return std::nullopt;
  // Two or three calls may enclose the start-up too, and so set no standard.
  const double standard_s = std::ranges::max_element(loops, {}, [](const Loop& loop) {
                              return std::pair{loop.cuts.steps() > 3, loop.work_s};
                            })->work_s;
  std::erase_if(loops, [&](const Loop& loop) { return loop.work_s < 0.3 * standard_s; });
  return std::ranges::max_element(loops, {},
                                  [](const Loop& loop) {
                                    return std::pair{loop.cuts.steps(), SIZE_MAX - loop.anchors};
                                  })
      ->cuts;
}

}  // namespace ballast
