#pragma once

// Starts a program under the real MPI that it was built with.

#include <optional>

#include "support/child_process.hpp"

namespace ballast {

struct MpiLibrary {
  /// That of a script, or of a program that loads MPI later, is unknown.
  enum class Family { unknown, open_mpi, mpich, smpi };

  Family family = Family::open_mpi;
  std::filesystem::path file;
};

[[nodiscard]] MpiLibrary mpi_of(const std::filesystem::path& program);

/// Looks as a shell would.
[[nodiscard]] std::optional<std::filesystem::path> find_program(const std::string& name);

struct LaunchRequest {
  /// 0 are one for each core.
  std::size_t ranks = 0;
  /// By default, the one that Ballast's own programs are built with.
  MpiLibrary library;
  /// Whether it may use the other nodes of a batch system's allocation.
  bool may_spread = false;
  std::filesystem::path host_file;
  /// The user's own command, with its flags.
  std::string launcher;
};

/// Copies a user's host file into `folder`, as the plain text with Unix line ends that Open MPI needs. None
/// gives none.
[[nodiscard]] std::filesystem::path plain_host_file(const std::filesystem::path& file,
                                                    const std::filesystem::path& folder);

/// The program and its arguments are to follow.
[[nodiscard]] Command launch_command(const LaunchRequest& request);

/// Whether this process is in a batch job that has more than one node.
[[nodiscard]] bool has_several_nodes();
/// Whether this process is one of several that an mpirun started.
[[nodiscard]] bool is_one_of_many_ranks();

}  // namespace ballast
