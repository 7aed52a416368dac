#include "traces/import/recorded_ranks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "support/numbers.hpp"

namespace ballast {
namespace {

const std::vector<std::string> rank_column_names{"mpirank", "ownerrank", "currentrank", "rank", "proc"};

/// Agents stray over a border before they are handed over, by at most this part of a rank's width.
constexpr double stray_fraction = 0.25;
/// A rank whose agents span this much of every axis has no region.
constexpr double everywhere_fraction = 0.7;

void widen(Extent& extent, const Extent& more) {
  if (more.empty()) return;
  extent.add(more.low);
  extent.add(more.high);
}

/// For each extent, the layer that it lies in along the axis, from 0.
std::vector<std::size_t> layers_along(std::size_t axis, const std::vector<Extent>& extents) {
  std::multimap<std::pair<double, double>, std::size_t> in_order;
  for (std::size_t i = 0; i < extents.size(); ++i)
    in_order.emplace(std::pair{extents[i].low[axis], extents[i].high[axis]}, i);
  std::vector<std::size_t> layers(extents.size());
  auto [low, high] = in_order.begin()->first;
  std::size_t layer = 0;
  for (const auto& [span, i] : in_order) {
    const double stray = stray_fraction * std::min(high - low, span.second - span.first);
    if (span.first > low && span.second > high && span.first >= high - stray) {
      low = span.first;
      ++layer;
    }
    high = std::max(high, span.second);
    layers[i] = layer;
  }
  return layers;
}

std::optional<std::array<std::size_t, 3>> blocks_of(std::vector<Extent> extents, std::size_t ranks) {
  std::erase_if(extents, [](const Extent& extent) { return extent.empty(); });
  if (extents.size() < 2) return std::nullopt;
  std::array<std::size_t, 3> blocks{};
  std::vector<std::size_t> places(extents.size());
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::vector<std::size_t> layers = layers_along(axis, extents);
    blocks[axis] = std::ranges::max(layers) + 1;
    for (std::size_t i = 0; i < places.size(); ++i) places[i] = places[i] * blocks[axis] + layers[i];
  }
  const std::size_t count = blocks[0] * blocks[1] * blocks[2];
  const bool is_grid = std::set(places.begin(), places.end()).size() == places.size() &&
                       (count == ranks || count == places.size());
  return is_grid ? std::optional(blocks) : std::nullopt;
}

bool are_mixed(const std::vector<Extent>& extents) {
  Extent all;
  for (const Extent& extent : extents) widen(all, extent);
  const auto is_everywhere = [&](const Extent& extent) {
    return std::ranges::all_of(std::array{0, 1, 2}, [&](int axis) {
      return extent.high[axis] - extent.low[axis] >= everywhere_fraction * (all.high[axis] - all.low[axis]);
    });
  };
  // Agents that are dealt out reach rank 0 first, so without it these are no MPI ranks.
  return extents.size() > 1 && !extents[0].empty() &&
         2 * static_cast<std::size_t>(std::ranges::count_if(extents, is_everywhere)) > extents.size();
}

}  // namespace

std::optional<std::size_t> find_rank_column(std::span<const std::string> columns,
                                            const ImportOptions& options, const Source& source) {
  if (options.ignores_ranks()) return std::nullopt;
  if (!options.rank_column.empty()) {
    const auto named = std::ranges::find(columns, canonical_name(options.rank_column));
    if (named != columns.end()) return named - columns.begin();
    throw InputError(source, fmt::format("there is no column {}", quote(options.rank_column)),
                     suggest(options.rank_column, columns));
  }
  for (const std::string& name : rank_column_names) {
    const auto found = std::ranges::find(columns, name, bare_name);
    if (found != columns.end()) return found - columns.begin();
  }
  return std::nullopt;
}

std::optional<std::uint32_t> rank_in(std::string_view text, const ImportOptions& options,
                                     const Source& source) {
  // A spreadsheet may have made 7,0 of a 7.
  const double number =
      parse_number(text.ends_with(",0") ? text.substr(0, text.size() - 2) : text).value_or(-1);
  if (number >= 0 && number < most_ranks && number == std::floor(number))
    return static_cast<std::uint32_t>(number);
  if (options.rank_column.empty()) return std::nullopt;
  throw InputError(source,
                   fmt::format("{} is {}, but a rank is a whole number from 0 to {}", options.rank_column,
                               quote(text), most_ranks - 1),
                   "correct it, or name another column with --rank-column");
}

std::string no_ranks_note(const std::string& column) {
  return fmt::format("The column {} was not used, since not all of its values can be MPI ranks.",
                     quote(column));
}

void RankExtents::add(std::uint32_t rank, double time, const Point& point) {
  if (rank >= whole_run_.size()) whole_run_.resize(rank + 1);
  whole_run_[rank].add(point);
  if (time > first_time_) return;
  if (std::exchange(first_time_, time) != time) at_first_.clear();
  if (rank >= at_first_.size()) at_first_.resize(rank + 1);
  at_first_[rank].add(point);
}

RankExtents RankExtents::renamed(std::span<const std::uint32_t> rank_of_number) const {
  RankExtents other;
  for (const auto list : {&RankExtents::whole_run_, &RankExtents::at_first_}) {
    (other.*list).resize(std::ranges::max(rank_of_number) + 1);
    for (std::size_t number = 0; number < (this->*list).size(); ++number)
      widen((other.*list)[rank_of_number[number]], (this->*list)[number]);
  }
  return other;
}

Extent RankExtents::all() const {
  Extent around;
  for (const Extent& extent : whole_run_) widen(around, extent);
  return around;
}

RecordedPlacement RankExtents::describe(std::size_t ranks, std::string source) const {
  RecordedPlacement recorded{ranks, std::move(source)};
  // A crowd may take long to reach every rank, and agents that keep their rank drift apart.
  recorded.blocks = blocks_of(whole_run_, ranks);
  if (!recorded.blocks) recorded.blocks = blocks_of(at_first_, ranks);
  recorded.mixed = !recorded.blocks && are_mixed(at_first_);
  return recorded;
}

void FileTimes::add(std::uint32_t file, double time) {
  if (std::exchange(last_, {file, time}) == std::pair{file, time}) return;
  std::vector<std::uint32_t>& files = files_at_[time];
  if (files.empty() || files.back() != file) files.push_back(file);
}

std::vector<std::uint32_t> FileTimes::ranks_of(std::span<const std::filesystem::path> files) const {
  if (std::ranges::none_of(files_at_, [](const auto& time) { return time.second.size() > 1; })) return {};
  std::vector<std::vector<double>> numbers;
  for (const std::filesystem::path& file : files) {
    if (numbers.emplace_back(numbers_in_name(file)).size() != numbers[0].size()) return {};
  }
  for (std::size_t field = numbers[0].size(); field-- > 0;) {
    std::set<double> all;
    for (const std::vector<double>& of_file : numbers) all.insert(of_file[field]);
    const double least = *all.begin();
    const auto tells_apart = [&](const auto& time) {
      std::set<double> seen;
      return std::ranges::all_of(
          time.second, [&](std::uint32_t file) { return seen.insert(numbers[file][field]).second; });
    };
    if (least > 1 || *all.rbegin() - least + 1 != static_cast<double>(all.size()) ||
        all.size() > most_ranks || !std::ranges::all_of(files_at_, tells_apart))
      continue;
    std::vector<std::uint32_t> ranks;
    ranks.reserve(numbers.size());
    for (const std::vector<double>& of_file : numbers)
      ranks.push_back(static_cast<std::uint32_t>(of_file[field] - least));
    return ranks;
  }
  return {};
}

}  // namespace ballast
