#pragma once

// Makes a trace from the calls of an MPI program, with a task for each of its ranks.

#include "traces/import/importers.hpp"

namespace ballast {

struct CallSource {
  std::vector<std::filesystem::path> files;
  /// If counted, the files' work is in flops.
  CostKind costs = CostKind::measured;
  /// In sentences.
  Notes assumptions;
};

Notes import_tasks(const CallSource& source, const ImportOptions& options);

}  // namespace ballast
