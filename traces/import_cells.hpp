#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace ballast {

struct ImportOptions {
  std::vector<std::filesystem::path> files;
  std::filesystem::path output;
  double cell_size = 1;
  /// How far messages are read. By default one cell.
  std::optional<double> range;
  /// Gives the work where the files have no flops column.
  std::optional<double> flops_per_agent;
};

/// Turns CSV files with a row for each step and cell into a trace. Returns notes for the user.
/// Rows in step order are streamed; any other order is sorted in memory.
std::vector<std::string> import_cells(const ImportOptions& options);

}  // namespace ballast
