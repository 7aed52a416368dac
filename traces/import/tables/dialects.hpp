#pragma once

// The columns that known engines write themselves. They win over a model's variables of the usual names.

#include <span>
#include <string>
#include <vector>

namespace ballast {

/// Columns go by their bare names. Where an engine has no column of its own, the usual names are looked for.
struct Dialect {
  /// One kind of agent. A row is of the first kind whose id it has.
  struct Kind {
    std::vector<std::string> id;
    /// Those past the second may be missing.
    std::vector<std::string> position;
  };

  std::string name;
  /// A header must have them all, and begin with `first` if that is given.
  std::vector<std::string> signature;
  std::string first;
  std::string step;
  std::vector<Kind> kinds;
  /// It tells the runs of one file apart.
  std::string run;
  /// The agents' variables follow this column, and the model's parameters come before it.
  std::string variables_after;
  bool steps_are_seconds = false;
  bool is_one_moment = false;
  /// Only then is a column that is merely named `rank` an MPI rank.
  bool runs_on_mpi = false;
  /// Whether an agent has a row for each place that it passes in a step.
  bool lists_stops = false;
};

/// `columns` are bare names. For any other table, the dialect with no name.
[[nodiscard]] const Dialect& dialect_of(std::span<const std::string> columns);

}  // namespace ballast
