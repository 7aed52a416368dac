#include "emulation/bridge/smpi_side.hpp"

#include <dlfcn.h>
#include <simgrid/actor.h>
#include <smpi/smpi.h>

#include <cstddef>
#include <stdexcept>
#include <string>

namespace ballast::smpi {

static_assert(sizeof(Status) == sizeof(MPI_Status) &&
              offsetof(Status, count_bytes) == offsetof(MPI_Status, count));

const Constants& constants() {
  static const Constants values{
      {BALLAST_PREDEFINED_HANDLES},
      MPI_IN_PLACE,  // NOLINT(performance-no-int-to-ptr)
      MPI_ANY_SOURCE,
      MPI_ANY_TAG,
      MPI_PROC_NULL,
      MPI_UNDEFINED,
  };
  return values;
}

void* world() { return MPI_COMM_WORLD; }

void* self() { return MPI_COMM_SELF; }

int process() { return static_cast<int>(sg_actor_self_get_pid()); }

void execute_flops(double flops) { smpi_execute_flops(flops); }

void* function(const char* name) {
  static void* const library = [] {
    Dl_info simgrid{};
    dladdr(reinterpret_cast<void*>(&smpi_process_comm_self), &simgrid);
    return dlopen(simgrid.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
  }();
  void* address = dlsym(library, name);
  if (address == nullptr) throw std::runtime_error(std::string("SimGrid has no ") + name);
  return address;
}

}  // namespace ballast::smpi
