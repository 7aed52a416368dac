#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace ballast {

/// A user's MPI program that calls the recorder's C library.
struct Program {
  /// Looks for it as a shell would. Throws an InputError if it is not there.
  Program(const std::string& name, std::vector<std::string> its_arguments);

  /// Runs it in the present folder, and has it record into `folder`. A failure is an InputError
  /// that names the rank and the step.
  void run(std::size_t ranks, const std::filesystem::path& folder) const;

  std::filesystem::path path;
  std::vector<std::string> arguments;
  /// Built with smpicc. Any other program can run only under the real mpirun.
  bool is_for_smpi = false;
};

}  // namespace ballast
