#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <utility>

#include "support/csv_reader.hpp"
#include "support/progress.hpp"
#include "traces/import/importers.hpp"
#include "traces/import/recorded_ranks.hpp"
#include "traces/import/step_store.hpp"
#include "traces/trace_writer.hpp"

namespace ballast {
namespace {

constexpr double largest_amount = 1e30;
const std::vector<std::string> axis_names{"x", "y", "z"};
/// In the order of Columns for one phase and one board.
const std::vector<std::string> amount_names{"agents", "state_bytes", "flops", "messages", "message_bytes"};
constexpr std::size_t flops_amount = 2;

struct Row {
  CellId cell{};
  std::uint32_t file = 0;
  std::uint32_t line = 0;
  std::uint32_t rank = 0;
  std::array<double, 5> amounts{};
};

/// One CSV file, read as rows of cells.
class CellTable {
 public:
  CellTable(const ImportOptions& options, std::uint32_t file)
      : csv_(options.files[file], required_columns(options),
             "the header must name step, x, y, agents and flops; z, messages, message_bytes and state_bytes "
             "are optional, and --flops-per-agent can stand in for flops"),
        options_(options),
        rank_column_(find_rank_column(csv_.columns(), options, csv_.source())),
        file_(file),
        flops_per_agent_(options.flops_per_agent),
        step_column_(csv_.column("step").value()) {
    for (const std::string& name : axis_names) axis_columns_.push_back(csv_.column(name));
    for (const std::string& name : amount_names) amount_columns_.push_back(csv_.column(name));
    if (flops_per_agent_ && amount_columns_[flops_amount]) {
      throw InputError(csv_.source(), "the file has a flops column, and --flops-per-agent is given too",
                       "drop the flag, or remove the column");
    }
  }

  [[nodiscard]] const CsvReader& csv() const { return csv_; }
  /// Empty if there is none.
  [[nodiscard]] std::string rank_column() const { return rank_column_ ? csv_.columns()[*rank_column_] : ""; }
  [[nodiscard]] bool ranks_are_sound() const { return ranks_are_sound_; }

  /// The next row, with its value of `step`.
  std::optional<std::pair<double, Row>> next() {
    if (!csv_.next_row()) return std::nullopt;
    Row row{.file = file_, .line = static_cast<std::uint32_t>(csv_.line())};
    if (rank_column_) {
      const std::optional<std::uint32_t> rank = rank_in(csv_.text(*rank_column_), options_, csv_.source());
      ranks_are_sound_ = ranks_are_sound_ && rank;
      row.rank = rank.value_or(0);
    }
    for (std::size_t axis = 0; axis < axis_columns_.size(); ++axis) {
      if (const std::optional<std::size_t> column = axis_columns_[axis]) row.cell[axis] = cell_id(*column);
    }
    for (std::size_t i = 0; i < amount_columns_.size(); ++i) {
      if (const std::optional<std::size_t> column = amount_columns_[i]) row.amounts[i] = amount(*column);
    }
    if (flops_per_agent_) row.amounts[flops_amount] = *flops_per_agent_ * row.amounts[Columns::agents];
    return std::pair{csv_.number(step_column_), row};
  }

 private:
  static std::vector<std::string> required_columns(const ImportOptions& options) {
    std::vector<std::string> names{"step", "x", "y", "agents"};
    if (!options.flops_per_agent) names.emplace_back("flops");
    return names;
  }

  [[nodiscard]] std::int32_t cell_id(std::size_t column) const {
    const double id = csv_.number(column);
    if (id != std::floor(id)) {
      refuse(column, "a cell id is a whole number",
             "if these rows are agent positions, use 'ballast import agents'");
    }
    if (std::abs(id) > largest_cell_id) {
      refuse(column, fmt::format("the limit for a cell id is {}", largest_cell_id), "use larger cells");
    }
    return static_cast<std::int32_t>(id);
  }

  [[nodiscard]] double amount(std::size_t column) const {
    const double value = csv_.number(column);
    if (value < 0 || value > largest_amount) {
      refuse(column, fmt::format("a cell's total lies from 0 to {}", largest_amount), "correct the value");
    }
    return value;
  }

  [[noreturn]] void refuse(std::size_t column, const std::string& rule, const std::string& remedy) const {
    throw InputError(csv_.source(),
                     fmt::format("{} is {}, but {}", csv_.columns()[column], quote(csv_.text(column)), rule),
                     remedy);
  }

  CsvReader csv_;
  const ImportOptions& options_;
  std::optional<std::size_t> rank_column_;
  bool ranks_are_sound_ = true;
  std::uint32_t file_;
  std::optional<double> flops_per_agent_;
  std::size_t step_column_;
  std::vector<std::optional<std::size_t>> axis_columns_;
  std::vector<std::optional<std::size_t>> amount_columns_;
};

/// One attempt at writing the trace.
class Import {
 public:
  Import(const ImportOptions& options, bool streaming)
      : options_(options), streaming_(streaming), output_(options.output) {}

  /// False if streaming met a row of a step that was already written, or ranks, which the header describes.
  bool run() {
    FileProgress progress("Importing", options_.files);
    for (std::uint32_t file = 0; file < options_.files.size(); ++file) {
      if (!read(file, progress)) return false;
    }
    if (!options_.ignores_ranks() && rank_column_.empty())
      rank_of_file_ = file_times_.ranks_of(options_.files);
    if (streaming_ && !rank_of_file_.empty()) return false;
    if (!streaming_) find_ranks();
    if (!step_rows_.empty()) write_step(current_step_, std::move(step_rows_));
    for (const double step : unsorted_.times()) write_step(step, unsorted_.records(step));
    if (!last_step_)
      throw InputError({options_.files[0]}, "the table has a header but no rows",
                       "add a row for each step and cell");
    writer_->finish();
    output_.commit();
    return true;
  }

  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  bool read(std::uint32_t file, FileProgress& progress) {
    CellTable table(options_, file);
    rank_column_ = table.rank_column();
    if (streaming_ && !rank_column_.empty()) return false;
    adopt_columns(table.csv());
    while (const std::optional<std::pair<double, Row>> entry = table.next()) {
      const auto& [step, row] = *entry;
      if (!step_rows_.empty() && step != current_step_) {
        if (step < current_step_) return false;
        write_step(current_step_, std::exchange(step_rows_, {}));
      }
      current_step_ = step;
      streaming_ ? step_rows_.push_back(row) : unsorted_.add(step + 0.0, row);
      file_times_.add(file, step + 0.0);
      if (!streaming_)
        parts_.add(rank_column_.empty() ? file : row.rank, step, header_.grid.middle_of(row.cell));
      if (row.line % 4096 == 0) progress.show(file, table.csv().bytes_read());
    }
    ranks_are_sound_ = ranks_are_sound_ && table.ranks_are_sound();
    return true;
  }

  void adopt_columns(const CsvReader& csv) {
    std::vector<std::string> used;
    std::vector<std::string> ignored;
    for (const std::string& name : csv.columns()) {
      const bool known = name == "step" || (name == rank_column_ && !name.empty()) ||
                         std::ranges::count(axis_names, name) + std::ranges::count(amount_names, name) > 0;
      if (known) used.push_back(name);
      if (!known && !name.empty()) ignored.push_back(quote(name));
    }
    std::ranges::sort(used);
    if (!used_columns_.empty()) {
      if (used == used_columns_) return;
      throw InputError(csv.source(),
                       fmt::format("the columns differ from the first file's ({})", join(used_columns_)),
                       "give every file the same columns");
    }
    used_columns_ = used;
    if (!ignored.empty()) notes_.push_back(fmt::format("These columns were not used: {}.", join(ignored)));

    const std::size_t dimensions = csv.column("z") ? 3 : 2;
    header_ = {.model = "cells",
               .grid = {{.dimensions = dimensions}, options_.cell_size.value_or(1)},
               .phases = {"step"},
               .costs = options_.flops_per_agent ? CostKind::assumed : CostKind::counted};
    if (csv.column("messages") || csv.column("message_bytes")) {
      header_.boards.push_back({"messages", options_.range.value_or(header_.grid.cell_size)});
    }
  }

  void find_ranks() {
    if (!ranks_are_sound_) {
      notes_.push_back(no_ranks_note(rank_column_));
    } else if (!rank_column_.empty()) {
      header_.recorded = parts_.describe(parts_.ranks(), "the column " + quote(rank_column_));
    } else if (!rank_of_file_.empty()) {
      parts_ = parts_.renamed(rank_of_file_);
      header_.recorded = parts_.describe(parts_.ranks(), "a file for each rank");
    }
    if (header_.recorded && !parts_.all().empty()) header_.extent = parts_.all();
  }

  void write_step(double step, std::vector<Row> rows) {
    if (last_step_ && step - *last_step_ != 1 && !std::exchange(noted_gap_, true)) {
      notes_.push_back(fmt::format("Step {} follows step {}. Each value of 'step' counts as one step.", step,
                                   *last_step_));
    }
    last_step_ = step;
    if (!writer_)
      writer_ =
          std::make_unique<TraceWriter>([this](std::string_view bytes) { output_.write(bytes); }, header_);
    writer_->write(step_of(rows));
  }

  Step step_of(std::vector<Row>& rows) const {
    if (header_.recorded) {
      for (Row& row : rows) row.rank = rank_of_file_.empty() ? row.rank : rank_of_file_[row.file];
      radix_sort(rows, &Row::rank);
    }
    if (!std::ranges::is_sorted(rows, {}, &Row::cell)) sort_by_cell(rows, &Row::cell);
    const auto are_twins = [&](const Row& a, const Row& b) {
      return a.cell == b.cell && (!header_.recorded || a.rank == b.rank);
    };
    if (const auto twin = std::ranges::adjacent_find(rows, are_twins); twin != rows.end()) {
      throw InputError({options_.files[twin[1].file], twin[1].line},
                       fmt::format("this step and cell already have a row, at {}:{}",
                                   options_.files[twin->file].string(), twin->line),
                       "sum the two rows, or add the z column if they differ in it");
    }
    Step step = empty_step(header_);
    for (const Row& row : rows) {
      if (std::ranges::max(row.amounts) == 0) continue;  // Only occupied cells exist.
      if (step.cells.empty() || step.cells.back() != row.cell) {
        step.cells.push_back(row.cell);
        step.loads.append_row();
      }
      const auto cell = static_cast<std::uint32_t>(step.cells.size() - 1);
      const std::span<double> load = step.loads[cell];
      for (std::size_t i = 0; i < std::min(row.amounts.size(), load.size()); ++i) load[i] += row.amounts[i];
      if (header_.recorded)
        step.shares.push_back({cell, row.rank, row.amounts[Columns::agents], row.amounts[flops_amount]});
    }
    return step;
  }

  const ImportOptions& options_;
  bool streaming_;
  OutputFile output_;
  Header header_;
  std::unique_ptr<TraceWriter> writer_;
  std::vector<std::string> used_columns_;
  double current_step_ = 0;
  std::vector<Row> step_rows_;
  StepStore<Row> unsorted_;
  std::optional<double> last_step_;
  bool noted_gap_ = false;
  std::string rank_column_;
  bool ranks_are_sound_ = true;
  RankExtents parts_;
  FileTimes file_times_;
  std::vector<std::uint32_t> rank_of_file_;
  std::vector<std::string> notes_;
};

}  // namespace

// Rows in step order are streamed; any other order goes through a store first.
std::vector<std::string> import_cells(const ImportOptions& options) {
  bool can_read_twice = true;
  for (const std::filesystem::path& file : options.files) {
    std::error_code ignored;
    can_read_twice = can_read_twice && std::filesystem::is_regular_file(file, ignored);
  }
  if (can_read_twice) {
    Import streamed(options, true);
    if (streamed.run()) return streamed.notes();
  }
  Import sorted(options, false);
  sorted.run();
  return sorted.notes();
}

}  // namespace ballast
