/* Preloaded into an unchanged program, these stand in for its MPI library's functions. Fortran's bindings and
 * SMPI go on to the PMPI_ names, so both sets are here. */
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "deeds.h"

#define PUBLIC __attribute__((visibility("default")))

#define CALL_KIND(name, family, form) {#name, (family), (form)},
const struct call_kind call_kinds[call_count] = {ALL_CALLS(CALL_KIND)};

/* Only under SMPI, where all ranks share one process. */
long sg_actor_self_get_pid(void) __attribute__((weak));
static struct rank** rank_of_actor;
static size_t actor_count;

static __thread struct rank* rank_of_thread;
static __thread int is_in_other_call;
static int is_recording;
static int yields;
static double bytes_at_load;
static long calls_of_other_threads[call_count];

__attribute__((constructor)) static void at_load(void) {
  bytes_at_load = private_bytes();
  yields = getenv("BALLAST_SHARED_CORES") != NULL;
}

static struct rank** own_rank(void) {
  if (!sg_actor_self_get_pid) return &rank_of_thread;
  const size_t actor = (size_t)sg_actor_self_get_pid();
  if (actor >= actor_count) {
    rank_of_actor = resized(rank_of_actor, 2 * (actor + 1) * sizeof(void*));
    while (actor_count < 2 * (actor + 1)) rank_of_actor[actor_count++] = NULL;
  }
  return &rank_of_actor[actor];
}

static int initialise(mpi_function* target, const word* arguments, const void* caller) {
  const double bytes_before = private_bytes();
  /* SMPI's ranks share a thread, and take turns within this call. */
  is_in_other_call = !sg_actor_self_get_pid;
  const int error = call_with(target, arguments);
  if (*own_rank()) return error; /* One of SMPI's ways to begin has called another. */
  if (error == 0 && find_abi(caller)) {
    static double foreign_bytes;
    if (foreign_bytes == 0)
      foreign_bytes = private_bytes() - (abi.is_simulated ? 0 : bytes_before - bytes_at_load);
    struct rank* rank = open_rank(foreign_bytes);
    *own_rank() = rank;
    is_recording = rank != NULL;
  } else if (error == 0) {
    fputs("ballast: this MPI is not of Open MPI's or MPICH's family, so nothing is recorded\n", stderr);
  }
  is_in_other_call = 0;
  return error;
}

static void finalise(struct call* call) {
  log_deeds(call);
  for (int number = 0; number < call_count; ++number) {
    if (calls_of_other_threads[number] > 0)
      log_entry(call->rank, (struct ballast_call_entry){.deed = ballast_unaccounted,
                                                        .call = number,
                                                        .bytes = (double)calls_of_other_threads[number]});
  }
  close_rank(call->rank);
  *own_rank() = NULL;
}

static int pass_on(enum call_number number, mpi_function* target, const word* arguments) {
  if (is_in_other_call || abi.is_simulated) return call_with(target, arguments);
  if (is_recording) __atomic_fetch_add(&calls_of_other_threads[number], 1, __ATOMIC_RELAXED);
  is_in_other_call = 1;
  const int error = call_with(target, arguments);
  is_in_other_call = 0;
  return error;
}

static int intercept(enum call_number number, mpi_function** target, const char* name, const void* caller,
                     word* arguments) {
  if (!*target) *(void**)target = next_function(name, caller);
  if (!*target) {
    fprintf(stderr, "ballast: the program calls %s, which its MPI lacks\n", name);
    abort();
  }
  const int family = call_kinds[number].family;
  struct rank* rank = *own_rank();
  if (!rank && family == family_init && !is_in_other_call) return initialise(*target, arguments, caller);
  if (!rank) return pass_on(number, *target, arguments);
  if (rank->is_in_call) return call_with(*target, arguments);

  enter_call(rank);
  struct call call = {
      .rank = rank, .number = number, .site = (uint32_t)(uintptr_t)caller, .arguments = arguments};
  if (family == family_finalize) {
    finalise(&call);
    return call_with(*target, arguments);
  }
  prepare_call(&call);
  /* MPI_Pcontrol is meant for tools alone, and SMPI refuses it. */
  const int error = family == family_mark ? 0 : call_with(*target, arguments);
  if (error == 0) log_deeds(&call);
  release_call(&call);
  leave_call(rank);
  return error;
}

#define STAND_IN(symbol, number)                                                                            \
  PUBLIC int symbol(word a, word b, word c, word d, word e, word f, word g, word h, word i, word j, word k, \
                    word l, word m) {                                                                       \
    static mpi_function* target;                                                                            \
    return intercept(number, &target, #symbol, __builtin_return_address(0),                                 \
                     (word[most_arguments]){a, b, c, d, e, f, g, h, i, j, k, l, m});                        \
  }
#define STAND_INS(name, family, form) STAND_IN(MPI_##name, call_##name) STAND_IN(PMPI_##name, call_##name)
ALL_CALLS(STAND_INS)

/* SMPI calls these around whatever may let another rank run, such as MPI_Wtime or a sleep. */
PUBLIC void smpi_bench_end(void) {
  static void (*target)(void);
  if (!target) *(void**)&target = next_function("smpi_bench_end", NULL);
  if (*own_rank()) pause_work(*own_rank());
  target();
}

PUBLIC void smpi_bench_begin(void) {
  static void (*target)(void);
  if (!target) *(void**)&target = next_function("smpi_bench_begin", NULL);
  target();
  if (*own_rank()) resume_work(*own_rank());
}

/* MPICH on UCX spins here while it waits. Where ranks share cores, each message would cost a turn of them
 * all. */
PUBLIC unsigned ucp_worker_progress(void* worker) {
  static unsigned (*target)(void*);
  if (!target) *(void**)&target = next_function("ucp_worker_progress", __builtin_return_address(0));
  const unsigned progress = target(worker);
  if (progress == 0 && yields) sched_yield();
  return progress;
}
