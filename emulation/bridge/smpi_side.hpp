#pragma once

// SMPI's and Open MPI's headers cannot meet in one file, so SMPI's constants cross over as plain values.

#include <array>

// clang-format off
#define BALLAST_PREDEFINED_HANDLES(X)                                                                         \
  X(MPI_BYTE), X(MPI_CHAR), X(MPI_SHORT), X(MPI_INT), X(MPI_UNSIGNED), X(MPI_LONG), X(MPI_LONG_LONG_INT),     \
  X(MPI_FLOAT), X(MPI_DOUBLE), X(MPI_2INT), X(MPI_FLOAT_INT), X(MPI_SUM), X(MPI_MIN), X(MPI_MAX), X(MPI_LOR), \
  X(MPI_BOR), X(MPI_MINLOC), X(MPI_MAXLOC)
// clang-format on

namespace ballast::smpi {

/// SMPI's MPI_Status.
struct Status {
  int source;
  int tag;
  int error;
  int count_bytes;
  int cancelled;
};

struct Constants {
  std::array<void*, 18> predefined_handles;
  void* in_place;
  int any_source;
  int any_tag;
  int no_process;
  int undefined;
};

[[nodiscard]] const Constants& constants();
[[nodiscard]] void* world();
[[nodiscard]] void* self();
void execute_flops(double flops);

/// The address of an MPI function in libsimgrid, not of its namesake in Open MPI or in the bridge.
[[nodiscard]] void* function(const char* name);

}  // namespace ballast::smpi
