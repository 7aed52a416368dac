#define _GNU_SOURCE
#include "abi.h"

#include <dlfcn.h>
#include <string.h>

struct abi abi;
static const void* first_caller;

void* next_function(const char* name, const void* caller) {
  void* function = dlsym(RTLD_NEXT, name);
  Dl_info file;
  if (function || !dladdr(caller, &file)) return function;
  /* An interpreter loads MPI privately, with the module that calls it. */
  void* module = dlopen(file.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
  function = module ? dlsym(module, name) : NULL;
  Dl_info own;
  const int is_ours =
      function && dladdr(function, &file) && dladdr(&abi, &own) && file.dli_fbase == own.dli_fbase;
  return is_ours ? NULL : function;
}

/* A program may hold its own copy of a library's variable, and that is the one in use. */
static void* variable(const char* name) {
  void* address = dlsym(RTLD_DEFAULT, name);
  return address ? address : next_function(name, first_caller);
}

static int is_of_mpich_family(void) {
  static char version[1 << 14];
  int length = 0;
  ASK(Get_library_version, (word)version, (word)&length);
  Dl_info library;
  /* MPI 5's standard interface is another. */
  if (!dladdr(next_function("PMPI_Init", first_caller), &library) || strstr(library.dli_fname, "libmpi_abi"))
    return 0;
  return strstr(version, "MPICH") || strstr(version, "MVAPICH") || strstr(version, "Intel");
}

int find_abi(const void* caller) {
  first_caller = caller;
  if (variable("smpi_process_comm_self")) {
    abi = (struct abi){.world = *(word*)variable("MPI_COMM_WORLD"),
                       .in_place = -222,
                       .handle_bytes = sizeof(void*),
                       .status_bytes = 20,
                       .any_source = -555,
                       .no_process = -666,
                       .is_simulated = 1};
  } else if (variable("ompi_mpi_comm_world")) {
    abi = (struct abi){.world = (word)variable("ompi_mpi_comm_world"),
                       .no_communicator = (word)variable("ompi_mpi_comm_null"),
                       .in_place = 1,
                       .handle_bytes = sizeof(void*),
                       .status_bytes = 24,
                       .any_source = -1,
                       .no_process = -2,
                       .cartesian = 1,
                       .distributed_graph = 3};
  } else if (is_of_mpich_family()) {
    abi = (struct abi){.world = 0x44000000,
                       .no_communicator = 0x04000000,
                       .in_place = -1,
                       .no_status = 1,
                       .handle_bytes = sizeof(int),
                       .status_bytes = 20,
                       .source_in_status = 2,
                       .any_source = -2,
                       .no_process = -1,
                       .cartesian = 2,
                       .distributed_graph = 3};
  }
  return abi.handle_bytes != 0;
}

word handle_in(word argument) { return abi.handle_bytes == sizeof(int) ? (int)argument : argument; }

word handle_at(word array, int index) {
  if (abi.handle_bytes == sizeof(int)) return ((const int*)pointer_in(array))[index];
  return ((const word*)pointer_in(array))[index];
}

int call_with(mpi_function* function, const word* arguments) {
  const word* a = arguments;
  return function(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11], a[12]);
}

int ask_mpi(mpi_function** function, const char* name, const word* arguments) {
  if (!*function) *(void**)function = next_function(name, first_caller);
  return *function ? call_with(*function, arguments) : -1;
}
