#pragma once

// SMPI's and Open MPI's headers cannot meet in one file, so SMPI's constants cross over as plain values.

#include <array>

// A macro, because each side must expand these names with its own header.
#define BALLAST_PREDEFINED_HANDLES                                                                          \
  MPI_BYTE, MPI_CHAR, MPI_SHORT, MPI_INT, MPI_UNSIGNED, MPI_LONG, MPI_LONG_LONG_INT, MPI_FLOAT, MPI_DOUBLE, \
      MPI_2INT, MPI_FLOAT_INT, MPI_DOUBLE_INT, MPI_SUM, MPI_MIN, MPI_MAX, MPI_LOR, MPI_BOR, MPI_MINLOC,     \
      MPI_MAXLOC

namespace ballast::smpi {

/// SMPI's MPI_Status.
struct Status {
  int source;
  int tag;
  int error;
  int count_bytes;
  int cancelled;
};

using Handles = std::array<void*, 19>;

struct Constants {
  Handles predefined_handles;
  void* in_place;
  int any_source;
  int any_tag;
  int no_process;
  int undefined;
};

[[nodiscard]] const Constants& constants();
[[nodiscard]] void* world();
[[nodiscard]] void* self();
/// A number for the rank that is running.
[[nodiscard]] int process();
void execute_flops(double flops);

/// The address of an MPI function in libsimgrid, not of its namesake in Open MPI or in the bridge.
[[nodiscard]] void* function(const char* name);

}  // namespace ballast::smpi
