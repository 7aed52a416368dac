#pragma once

// The entry point of each importer, and the options that they share.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "traces/header.hpp"

namespace ballast {

inline constexpr double usual_flops_per_agent = 10'000;
inline constexpr double usual_state_bytes = 128;
inline constexpr double usual_message_bytes = 32;

/// docs/importing.md says what each means, and for which kinds of file.
struct ImportOptions {
  std::vector<std::filesystem::path> files;
  std::filesystem::path output;
  std::optional<double> cell_size;
  /// How far messages are read. By default one cell.
  std::optional<double> range;
  std::optional<Domain> box;
  bool fixed_regions = false;
  std::optional<std::size_t> steps_per_snapshot;

  std::optional<double> flops_per_agent;
  std::optional<double> flops_per_pair;
  /// What the whole run took on one core.
  std::optional<double> measured_s;
  double reference_speed_flops_per_s = usual_speed_flops_per_s;
  std::optional<double> state_bytes;
  std::optional<double> message_bytes;

  /// Names of columns or variables. Where one is empty, the usual names are looked for.
  std::string step_column;
  std::vector<std::string> id_columns;
  std::vector<std::string> position;
  std::string work_column;
  /// Or "none", for a table whose column of a usual name is something else, or whose files are no ranks.
  std::string rank_column;

  /// For an MPI program: the call that ends a step, and a name in place of its own.
  std::string step_call;
  std::string program;

  [[nodiscard]] double agent_bytes() const { return state_bytes.value_or(usual_state_bytes); }
  [[nodiscard]] bool ignores_ranks() const { return canonical_name(rank_column) == "none"; }
};

// Each writes the trace, and returns notes for the user.
using Notes = std::vector<std::string>;

/// CSV with a row for each step and cell.
Notes import_cells(const ImportOptions& options);
/// Tables with a row for each step and agent.
Notes import_agents(const ImportOptions& options);
Notes import_lammps(const ImportOptions& options);
Notes import_flame(const ImportOptions& options);
Notes import_vt(const ImportOptions& options);
/// The files are PhysiCell's XML, which name its cells' files.
Notes import_physicell(const ImportOptions& options);
Notes import_vtk(const ImportOptions& options);
Notes import_xyz(const ImportOptions& options);
/// Floating-car data.
Notes import_sumo(const ImportOptions& options);
/// A .viznodes file.
Notes import_chaste(const ImportOptions& options);

/// SimGrid's time-independent traces.
Notes import_smpi(const ImportOptions& options);

/// The files of the recorder's C library or, if there are none, those of a program's MPI calls. Without
/// `costs`, times are used if there are any.
Notes import_recording(const ImportOptions& options, std::optional<CostKind> costs);

/// Each file, and each folder's files with one of these marks in their names, with 2.xml before 10.xml.
[[nodiscard]] std::vector<std::filesystem::path> files_named(const std::vector<std::string>& names,
                                                             const std::vector<std::string>& marks);

/// Each run of digits in a file's path.
[[nodiscard]] std::vector<double> numbers_in_name(const std::filesystem::path& file);
/// The last run of digits in a file's name.
[[nodiscard]] std::optional<double> number_in_name(const std::filesystem::path& file);

}  // namespace ballast
