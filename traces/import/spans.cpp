#include "traces/import/spans.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "traces/step.hpp"

namespace ballast {

std::vector<std::uint64_t> spans_of(std::span<const double> times, bool times_count_steps,
                                    const ImportOptions& options, Header& header, Notes& notes) {
  std::vector<std::uint64_t> spans(times.size(), options.steps_per_snapshot.value_or(1));
  if (!options.steps_per_snapshot) {
    bool all_whole = true;
    for (std::size_t i = 0; i + 1 < times.size() && all_whole; ++i) {
      const double gap = times[i + 1] - times[i];
      all_whole = gap > 0.5 && gap <= most_span_steps && std::abs(gap - std::round(gap)) < 1e-6;
      if (all_whole) spans[i] = static_cast<std::uint64_t>(std::llround(gap));
    }
    const bool has_gaps = !all_whole || std::ranges::max(spans) > 1;
    if (has_gaps && !(all_whole && times_count_steps)) {
      std::ranges::fill(spans, 1);
      notes.emplace_back(
          "Each snapshot counts as one step; --steps-per-snapshot says if it stands for more.");
    }
  }
  header.sampled = std::ranges::max(spans) > 1;
  if (header.sampled) {
    notes.push_back(fmt::format("The snapshots stand for {} steps of the simulation.",
                                std::accumulate(spans.begin(), spans.end(), std::uint64_t{0})));
  }
  return spans;
}

}  // namespace ballast
