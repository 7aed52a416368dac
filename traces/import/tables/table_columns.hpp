#pragma once

// Which columns of a table of agents hold what: by the user's word, by the engine's dialect, or by their
// usual names.

#include "support/csv_reader.hpp"
#include "traces/import/importers.hpp"
#include "traces/import/tables/dialects.hpp"

namespace ballast {

struct TableColumns {
  struct Kind {
    std::vector<std::size_t> id;
    std::vector<std::size_t> position;
  };

  TableColumns(const CsvReader& csv, const Dialect& its_dialect, const ImportOptions& options);

  /// The same for two tables that are read alike.
  [[nodiscard]] std::string reading(const CsvReader& csv) const;
  [[nodiscard]] bool has_ids() const { return !kinds[0].id.empty(); }

  const Dialect* dialect;
  std::vector<Kind> kinds;
  std::optional<std::size_t> step;
  /// Where `step` holds only the time of day.
  std::optional<std::size_t> date;
  std::optional<std::size_t> run;
  std::optional<std::size_t> work;
  std::optional<std::size_t> rank;
  bool times_count_steps = true;
};

/// Finds a table's header, past the other tables of a NetLogo world.
class HeaderSearch {
 public:
  explicit HeaderSearch(const ImportOptions& options) : options_(&options) {}

  /// For each line in turn, split in each way. The names are canonical.
  bool is_header(std::span<const std::string> names);

  [[nodiscard]] const Dialect& dialect() const { return *dialect_; }
  /// Of a NetLogo world whose clock runs.
  [[nodiscard]] std::optional<double> ticks() const { return ticks_; }

 private:
  const ImportOptions* options_;
  const Dialect* dialect_ = nullptr;
  bool is_world_ = false;
  std::optional<std::size_t> ticks_column_;
  std::optional<double> ticks_;
};

}  // namespace ballast
