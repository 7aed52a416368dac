/* What differs between the binary interfaces of MPI libraries. With it, one build serves them all. */
#ifndef BALLAST_ABI_H
#define BALLAST_ABI_H

#include <stddef.h>
#include <stdint.h>

/* Every argument of an MPI call is an integer or a pointer, and so travels as one of these. Above an int's 32
 * bits it may hold anything. */
typedef intptr_t word;
enum { most_arguments = 13 };
typedef int mpi_function(word, word, word, word, word, word, word, word, word, word, word, word, word);

struct abi {
  word world, no_communicator, in_place, no_status;
  size_t handle_bytes, status_bytes;
  size_t source_in_status; /* In ints. The tag follows. */
  int any_source, no_process, cartesian, distributed_graph;
  int is_simulated;
};
extern struct abi abi;

/* The function of that name that `caller` would have got without this library, or null. */
void* next_function(const char* name, const void* caller);
/* Fills in `abi`. Returns 0 if the library is of no known kind. */
int find_abi(const void* caller);

word handle_in(word argument);
word handle_at(word array, int index);
static inline void* pointer_in(word argument) {
  return (void*)argument; /* NOLINT(performance-no-int-to-ptr) */
}

int call_with(mpi_function* function, const word* arguments);
int ask_mpi(mpi_function** function, const char* name, const word* arguments);
/* Calls PMPI_name, for this library's own needs. */
#define ASK(name, ...)                                                            \
  do {                                                                            \
    static mpi_function* function;                                                \
    ask_mpi(&function, "PMPI_" #name, (const word[most_arguments]){__VA_ARGS__}); \
  } while (0)

#endif
