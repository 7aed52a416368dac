#pragma once

// Traces and runs in other tools' formats.

#include <filesystem>
#include <optional>

#include "replay/jobs/child_replay.hpp"

namespace ballast {

/// A row for each step and cell, as `import cells` reads them. Returns the number of rows.
std::size_t export_cells(const std::filesystem::path& trace, std::optional<double> grid_size,
                         const std::filesystem::path& output);

/// The scenario's run as a Paje file, with a state for each rank.
Run export_paje(const Scenario& scenario, const std::filesystem::path& output);

/// The same run as a folder that `smpirun -replay` plays.
Run export_smpi(const Scenario& scenario, const std::filesystem::path& output);

/// The shell command that plays that folder.
[[nodiscard]] std::string smpi_replay_command(const Scenario& scenario, const std::filesystem::path& folder);

}  // namespace ballast
