#pragma once

// The agents, state, flops and messages of a step, as a dense table.

#include <cstddef>
#include <span>
#include <vector>

namespace ballast {

/// Where each quantity stands in a row of a LoadTable. All of them add up over agents, cells and ranks.
struct Columns {
  std::size_t phases = 0;
  std::size_t boards = 0;

  static constexpr std::size_t agents = 0;
  static constexpr std::size_t state_bytes = 1;
  [[nodiscard]] static std::size_t flops(std::size_t phase) { return 2 + phase; }
  [[nodiscard]] std::size_t messages(std::size_t board) const { return 2 + phases + 3 * board; }
  [[nodiscard]] std::size_t message_bytes(std::size_t board) const { return messages(board) + 1; }
  [[nodiscard]] std::size_t readers(std::size_t board) const { return messages(board) + 2; }
  [[nodiscard]] std::size_t count() const { return 2 + phases + 3 * boards; }
};

/// One step's load, with a row for each cell, or for each rank or each share of a cell.
class LoadTable {
 public:
  LoadTable() = default;
  LoadTable(Columns columns, std::size_t rows) : columns_(columns), values_(rows * columns.count()) {}

  [[nodiscard]] const Columns& columns() const { return columns_; }
  [[nodiscard]] std::size_t rows() const { return values_.size() / columns_.count(); }

  [[nodiscard]] std::span<double> operator[](std::size_t row) {
    return {values_.data() + row * columns_.count(), columns_.count()};
  }
  [[nodiscard]] std::span<const double> operator[](std::size_t row) const {
    return {values_.data() + row * columns_.count(), columns_.count()};
  }

  std::span<double> append_row() {
    values_.resize(values_.size() + columns_.count());
    return (*this)[rows() - 1];
  }

  void add(std::size_t row, std::span<const double> load, double fraction = 1) {
    const std::span<double> sum = (*this)[row];
    for (std::size_t column = 0; column < sum.size(); ++column) sum[column] += fraction * load[column];
  }

  [[nodiscard]] double total(std::size_t column) const {
    double sum = 0;
    for (std::size_t i = column; i < values_.size(); i += columns_.count()) sum += values_[i];
    return sum;
  }

  /// A row's own work over all phases, without the reading of boards.
  [[nodiscard]] double own_flops(std::size_t row) const {
    double sum = 0;
    for (std::size_t phase = 0; phase < columns_.phases; ++phase) sum += (*this)[row][Columns::flops(phase)];
    return sum;
  }

  [[nodiscard]] bool operator==(const LoadTable& other) const { return values_ == other.values_; }

 private:
  Columns columns_;
  std::vector<double> values_;
};

}  // namespace ballast
