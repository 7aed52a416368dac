#pragma once

// Finds columns that behave like a step or an id, in a table that has none by name.

#include <cmath>
#include <cstdint>
#include <span>

#include "support/csv_reader.hpp"

namespace ballast {

class ColumnHabits {
 public:
  struct Candidates {
    /// Columns, the likeliest first.
    std::vector<std::size_t> steps;
    std::vector<std::size_t> ids;
  };

  /// It watches none of the columns that are `taken`, but for the step.
  ColumnHabits(const CsvReader& csv, std::span<const std::size_t> taken, std::optional<std::size_t> step);

  /// `id` is that of the row, if there are ids.
  void take_row(const CsvReader& csv, std::optional<std::uint64_t> id);
  [[nodiscard]] Candidates candidates(const CsvReader& csv) const;

 private:
  /// Takes the share of a column's values that are distinct.
  [[nodiscard]] bool comes_again(double distinct) const;
  /// Adds the columns that tell the rows of each step apart, if the watched column `step` is the step.
  bool find_ids(std::size_t step, const std::vector<double>& fractions, std::vector<std::size_t>& ids) const;

  using Hashes = std::vector<std::uint32_t>;
  struct Watched {
    std::size_t column = 0;
    Hashes values;
    bool is_time = true;
    bool never_falls = true;
    double last = -HUGE_VAL;
  };

  std::vector<Watched> watched_;
  std::optional<std::size_t> step_;
  Hashes ids_;
  std::size_t rows_ = 0;
};

}  // namespace ballast
