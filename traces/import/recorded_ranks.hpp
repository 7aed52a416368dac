#pragma once

// Finds out which rank of the real run held what, and whether the ranks lay in a plain pattern.

#include <filesystem>
#include <map>

#include "traces/import/importers.hpp"

namespace ballast {

/// The column that the user has named, or else the first with a usual name. `columns` are in their canonical
/// form.
[[nodiscard]] std::optional<std::size_t> find_rank_column(std::span<const std::string> columns,
                                                          const ImportOptions& options, const Source& source);

/// For a value that cannot be a rank: nothing, or an InputError if the user has named its column.
[[nodiscard]] std::optional<std::uint32_t> rank_in(std::string_view text, const ImportOptions& options,
                                                   const Source& source);
[[nodiscard]] std::string no_ranks_note(const std::string& column);

/// Where each rank's agents were.
class RankExtents {
 public:
  void add(std::uint32_t rank, double time, const Point& point);
  /// The same under the ranks that these numbers stand for.
  [[nodiscard]] RankExtents renamed(std::span<const std::uint32_t> rank_of_number) const;

  /// Up to the highest that was seen.
  [[nodiscard]] std::size_t ranks() const { return whole_run_.size(); }
  [[nodiscard]] Extent all() const;
  [[nodiscard]] RecordedPlacement describe(std::size_t ranks, std::string source) const;

 private:
  std::vector<Extent> whole_run_;
  std::vector<Extent> at_first_;
  double first_time_ = HUGE_VAL;
};

/// Tells whether files are the parts that a run's ranks wrote.
class FileTimes {
 public:
  void add(std::uint32_t file, double time);

  /// For each file its rank, or nothing. Parts share times, and a number in their names that counts from 0 or
  /// 1 tells them apart.
  [[nodiscard]] std::vector<std::uint32_t> ranks_of(std::span<const std::filesystem::path> files) const;

 private:
  std::map<double, std::vector<std::uint32_t>> files_at_;
  std::pair<std::uint32_t, double> last_{UINT32_MAX, 0};
};

}  // namespace ballast
