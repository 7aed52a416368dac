#include "traces/import/vt_phases.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/input_error.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

constexpr double most_repeated_phases = 1e6;

PhaseRanges of_any(std::span<const RankPhases> ranks, PhaseRanges RankPhases::*kind) {
  std::vector<PhaseRange> all;
  for (const RankPhases& rank : ranks) std::ranges::copy((rank.*kind).ranges(), std::back_inserter(all));
  return PhaseRanges(std::move(all));
}

}  // namespace

PhaseRanges::PhaseRanges(std::vector<PhaseRange> ranges) {
  std::ranges::sort(ranges, {}, &PhaseRange::first);
  for (const PhaseRange& range : ranges) {
    if (ranges_.empty() || range.first > ranges_.back().last) ranges_.push_back(range);
    ranges_.back().last = std::max(ranges_.back().last, range.last);
  }
}

bool PhaseRanges::holds(double phase) const {
  const auto range = std::ranges::lower_bound(ranges_, phase, {}, &PhaseRange::last);
  return range != ranges_.end() && range->first <= phase;
}

double PhaseRanges::count() const {
  double phases = 0;
  for (const PhaseRange& range : ranges_) phases += range.last - range.first + 1;
  return phases;
}

std::optional<double> RankPhases::stand_in_for(double phase) const {
  const auto later = written.lower_bound(phase);
  if (later == written.begin() || written.contains(phase) ||
      !(identical.holds(phase) || skipped.holds(phase)))
    return std::nullopt;
  return *std::prev(later);
}

std::vector<double> repeated_phases(std::span<const RankPhases> ranks) {
  const PhaseRanges all = of_any(ranks, &RankPhases::identical);
  if (all.count() > most_repeated_phases)
    throw InputError({},
                     fmt::format("{:.0f} phases are identical to the one before, past the limit of {:.0f}",
                                 all.count(), most_repeated_phases),
                     "import a shorter run");
  std::vector<double> phases;
  for (const PhaseRange& range : all.ranges()) {
    for (std::size_t i = 0; static_cast<double>(i) <= range.last - range.first; ++i)
      phases.push_back(range.first + static_cast<double>(i));
  }
  return phases;
}

std::vector<std::string> notes_on_gaps(std::span<const RankPhases> ranks, std::span<const double> phases) {
  std::vector<std::string> notes;
  const auto has_gap = [&](const RankPhases& rank) {
    return !rank.written.empty() && std::ranges::any_of(phases, [&](double phase) {
      return !rank.written.contains(phase) && !rank.stand_in_for(phase);
    });
  };
  if (const auto count = static_cast<std::size_t>(std::ranges::count_if(ranks, has_gap)); count > 0)
    notes.push_back(fmt::format("Some phases are missing from {}, whose ranks are taken to be idle in them.",
                                count_of(count, "file")));
  if (const double count = of_any(ranks, &RankPhases::skipped).count(); count > 0)
    notes.push_back(
        fmt::format("vt skipped {}; one between recorded phases is taken to repeat the phase before it.",
                    count_of(static_cast<std::size_t>(count), "phase")));
  return notes;
}

}  // namespace ballast
