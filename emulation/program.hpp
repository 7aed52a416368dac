#pragma once

// Runs a user's MPI program under the recorder.

#include "emulation/mpi_launch.hpp"

namespace ballast {

struct Program {
  /// Looks for it as a shell would. Throws an InputError if it is not there.
  Program(const std::string& name, std::vector<std::string> its_arguments);

  /// Runs it in the present folder, and has it record into `folder`. A failure is an InputError that says
  /// where.
  void run(std::size_t ranks, const std::filesystem::path& folder) const;
  /// Throws unless the folder holds a run of so many ranks.
  void check_ranks(std::size_t ranks, const std::filesystem::path& folder) const;
  [[nodiscard]] bool is_for_smpi() const { return mpi.family == MpiLibrary::Family::smpi; }

  std::filesystem::path path;
  std::vector<std::string> arguments;
  MpiLibrary mpi;
  /// In place of the one that suits `mpi`.
  std::string launcher;
  /// At this speed, SMPI turns into seconds what the program has it compute.
  double speed_flops_per_s = 1e9;

 private:
  [[nodiscard]] Command smpi_command(std::size_t ranks, const std::filesystem::path& scratch) const;
};

}  // namespace ballast
