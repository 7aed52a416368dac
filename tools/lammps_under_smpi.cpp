// Runs the system's unchanged LAMMPS library under smpirun, through the bridge, as lmp would. Its arguments
// are the input and then lmp's flags. The times that LAMMPS prints are those on the simulated platform.

#include <dlfcn.h>
#include <mpi.h>

#include <cstdio>

#include "emulation/engine/host.hpp"

namespace {

/// A second of this machine's processor time is so many flops.
constexpr double metered_flops_per_s = 10e9;

template <class Function>
Function* lammps_function(void* library, const char* name) {
  return reinterpret_cast<Function*>(dlsym(library, name));
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  void* library = dlopen("liblammps.so.0", RTLD_LAZY);
  if (library == nullptr || argc < 2) {
    std::fputs("This needs LAMMPS's library, and an input.\n", stderr);
    return 2;
  }
  void* lammps = lammps_function<void*(int, char**, MPI_Comm, void**)>(library, "lammps_open")(
      argc - 1, argv + 1, MPI_COMM_WORLD, nullptr);
  ballast::host::meter_cpu(metered_flops_per_s);
  lammps_function<void(void*, const char*)>(library, "lammps_file")(lammps, argv[1]);
  lammps_function<void(void*)>(library, "lammps_close")(lammps);
  return MPI_Finalize();
}
