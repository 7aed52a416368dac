#include "traces/import/tables/column_habits.hpp"

#include <xxhash.h>

#include <algorithm>

#include "support/dates.hpp"
#include "support/numbers.hpp"

namespace ballast {
namespace {

constexpr std::size_t most_rows = 200'000;
constexpr std::size_t most_columns = 48;
/// Hashes of 32 bits collide now and then.
constexpr double least_unique_fraction = 0.999;

/// Of the values or, with `others`, of the pairs.
double distinct_fraction(std::span<const std::uint32_t> values, std::span<const std::uint32_t> others = {}) {
  std::vector<std::uint64_t> keys(values.begin(), values.end());
  for (std::size_t row = 0; row < others.size(); ++row) keys[row] |= std::uint64_t{others[row]} << 32U;
  std::ranges::sort(keys);
  return static_cast<double>(std::unique(keys.begin(), keys.end()) - keys.begin()) /
         static_cast<double>(values.size());
}

bool sounds_like_time(const std::string& name) {
  return std::ranges::any_of(
      std::array{"time", "step", "tick", "date", "frame", "cycle", "iter", "day", "year", "hour", "round"},
      [&](const char* word) { return name.find(word) != std::string::npos; });
}

}  // namespace

ColumnHabits::ColumnHabits(const CsvReader& csv, std::span<const std::size_t> taken,
                           std::optional<std::size_t> step)
    : step_(step) {
  if (step) watched_.push_back({*step});
  for (std::size_t column = 0; column < csv.columns().size() && watched_.size() < most_columns; ++column) {
    if (column != step && std::ranges::count(taken, column) == 0) watched_.push_back({column});
  }
}

void ColumnHabits::take_row(const CsvReader& csv, std::optional<std::uint64_t> id) {
  if (++rows_ > most_rows) return;
  if (id) ids_.push_back(static_cast<std::uint32_t>(XXH3_64bits(&*id, sizeof *id)));
  for (Watched& one : watched_) {
    std::string text(csv.text(one.column));
    one.values.push_back(static_cast<std::uint32_t>(XXH3_64bits(text.data(), text.size())));
    if (!one.is_time) continue;
    std::ranges::replace(text, ',', '.');
    const std::optional<double> time = parse_number(text) ? parse_number(text) : parse_date_s(text);
    one.is_time = time.has_value();
    one.never_falls = one.never_falls && time >= one.last;
    one.last = time.value_or(0);
  }
}

bool ColumnHabits::comes_again(double distinct) const {
  return distinct * static_cast<double>(std::min(rows_, most_rows)) > 1.5 && distinct < 0.75;
}

bool ColumnHabits::find_ids(std::size_t step, const std::vector<double>& fractions,
                            std::vector<std::size_t>& ids) const {
  bool has_any = false;
  for (std::size_t other = 0; other < watched_.size(); ++other) {
    if (other == step || !comes_again(fractions[other]) ||
        distinct_fraction(watched_[step].values, watched_[other].values) < least_unique_fraction)
      continue;
    has_any = true;
    if (std::ranges::count(ids, watched_[other].column) == 0) ids.push_back(watched_[other].column);
  }
  return has_any;
}

ColumnHabits::Candidates ColumnHabits::candidates(const CsvReader& csv) const {
  Candidates found;
  if (rows_ < 2 || (!ids_.empty() && distinct_fraction(ids_) >= least_unique_fraction)) return found;
  std::vector<double> fractions;
  fractions.reserve(watched_.size());
  for (const Watched& one : watched_) fractions.push_back(distinct_fraction(one.values));

  for (std::size_t i = 0; i < (step_ ? 1 : watched_.size()); ++i) {
    const Watched& step = watched_[i];
    const bool has_the_name = sounds_like_time(csv.columns()[step.column]);
    if (!comes_again(fractions[i]) ||
        (!step_ && ids_.empty() && !(step.is_time && (step.never_falls || has_the_name))))
      continue;
    // An agent comes once in a step, and again in others.
    bool tells_apart =
        !ids_.empty() && step.is_time && distinct_fraction(step.values, ids_) >= least_unique_fraction;
    if (ids_.empty()) tells_apart = find_ids(i, fractions, found.ids);
    if (!step_ && (tells_apart || (has_the_name && ids_.empty())))
      found.steps.insert(has_the_name ? found.steps.begin() : found.steps.end(), step.column);
  }
  if (!found.steps.empty()) std::erase(found.ids, found.steps[0]);
  return found;
}

}  // namespace ballast
