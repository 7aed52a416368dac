#pragma once

// A study as a Slurm job array.

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace ballast {

struct SlurmArray {
  /// Those of a `ballast` command that takes --shard and --cores.
  std::vector<std::string> arguments;
  std::filesystem::path result_folder;
  std::size_t jobs = 1;
  /// The user's own arguments for sbatch.
  std::vector<std::string> sbatch_arguments;
};

/// Submits a job for each shard of the study, and returns the array's id when all have ended, well or not.
/// An interrupt cancels them. Their script and logs go into the folder `slurm` of the results.
std::string run_on_slurm(const SlurmArray& array, const std::function<void()>& while_waiting);

}  // namespace ballast
