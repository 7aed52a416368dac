#define _GNU_SOURCE
#include "rank.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Less than this after a poll that found nothing is the loop that polls. */
static const double polling_gap_s = 5e-6;
/* Memory is looked at often at first, for the sake of short runs. */
static const double first_sample_gap_s = 100e-6;
static const double longest_sample_gap_s = 0.05;

double simgrid_get_clock(void) __attribute__((weak));

static double simulated_s(void) { return abi.is_simulated ? simgrid_get_clock() : 0; }

double private_bytes(void) {
  char text[128] = "";
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  if (file < 0) return 0;
  const ssize_t length = read(file, text, sizeof text - 1);
  close(file);
  char* rest = text;
  long pages[3] = {0};
  for (int i = 0; length > 0 && i < 3; ++i) pages[i] = strtol(rest, &rest, 10);
  return (double)(pages[1] - pages[2]) * (double)sysconf(_SC_PAGESIZE);
}

struct rank* open_rank(double foreign_bytes) {
  const char* folder = getenv("BALLAST_RECORDING");
  word parent = abi.no_communicator;
  if (!abi.is_simulated) ASK(Comm_get_parent, (word)&parent);
  /* A spawned job would write over the files of its parent's. */
  if (!folder || !*folder || handle_at((word)&parent, 0) != abi.no_communicator) return NULL;
  struct rank* rank = resized(NULL, sizeof *rank);
  *rank = (struct rank){
      .log.head.mark = BALLAST_CALL_MARK, .foreign_bytes = foreign_bytes, .sample_gap_s = first_sample_gap_s};
  struct ballast_call_head* head = &rank->log.head;
  ASK(Comm_rank, abi.world, (word)&head->rank);
  ASK(Comm_size, abi.world, (word)&head->ranks);
  snprintf(head->program, sizeof head->program, "%s", program_invocation_short_name);
  ballast_find_seat(&head->seat);
  rank->logged_until_s = seconds_on(CLOCK_MONOTONIC);
  if (!open_log(&rank->log, folder)) {
    free(rank);
    return NULL;
  }
  rank->thread_began_s = seconds_on(CLOCK_THREAD_CPUTIME_ID);
  rank->process_began_s = seconds_on(CLOCK_PROCESS_CPUTIME_ID);
  leave_call(rank);
  return rank;
}

void close_rank(struct rank* rank) {
  const double own_s = seconds_on(CLOCK_THREAD_CPUTIME_ID) - rank->thread_began_s;
  const double all_s = seconds_on(CLOCK_PROCESS_CPUTIME_ID) - rank->process_began_s;
  if (all_s > own_s && !abi.is_simulated)
    append_entry(&rank->log,
                 &(struct ballast_call_entry){.deed = ballast_threads, .bytes = 1 - own_s / all_s});
  close_log(&rank->log);
  free(rank->communicators.all);
  free(rank->open_receives);
  free(rank);
}

void pause_work(struct rank* rank) {
  if (rank->is_in_call || rank->is_paused) return;
  rank->gap_work_s += work_until(&rank->clock, seconds_on(CLOCK_MONOTONIC));
  rank->is_paused = 1;
}

void resume_work(struct rank* rank) {
  if (rank->is_in_call || !rank->is_paused) return;
  rank->is_paused = 0;
  begin_work(&rank->clock);
}

void enter_call(struct rank* rank) {
  const double now_s = seconds_on(CLOCK_MONOTONIC);
  if (!rank->is_paused) rank->gap_work_s += work_until(&rank->clock, now_s);
  /* What a program has SMPI compute for it, as by smpi_execute_flops, shows only on the simulated clock. */
  rank->gap_work_s += simulated_s() - rank->simulated_left_s;
  if (!rank->has_polled_in_vain || rank->gap_work_s > polling_gap_s) {
    rank->work_s += rank->gap_work_s;
    rank->before_s += now_s - rank->left_s;
  }
  rank->has_polled_in_vain = 0;
  rank->is_in_call = 1;
}

static void sample_memory(struct rank* rank, double now_s) {
  if (now_s < rank->next_sample_s) return;
  rank->next_sample_s = now_s + rank->sample_gap_s;
  if (rank->sample_gap_s < longest_sample_gap_s) rank->sample_gap_s *= 2;
  double bytes = private_bytes() - rank->foreign_bytes;
  if (abi.is_simulated) bytes /= rank->log.head.ranks;
  if (bytes <= 0 || bytes == rank->sampled_bytes) return;
  rank->sampled_bytes = bytes;
  append_entry(&rank->log, &(struct ballast_call_entry){.deed = ballast_memory, .bytes = bytes});
}

void log_entry(struct rank* rank, struct ballast_call_entry entry) {
  if (!rank->is_named[entry.call]) {
    struct ballast_call_name naming = {.deed = ballast_naming, .call = entry.call};
    snprintf(naming.name, sizeof naming.name, "MPI_%s", call_kinds[entry.call].name);
    append_entry(&rank->log, &naming);
    rank->is_named[entry.call] = 1;
  }
  if (entry.flags & ballast_begins_call) {
    const double now_s = seconds_on(CLOCK_MONOTONIC);
    sample_memory(rank, now_s);
    entry.work_s = rank->work_s;
    entry.before_s = (float)rank->before_s;
    const double inside_s = now_s - rank->logged_until_s - rank->before_s;
    entry.inside_s = inside_s > 0 ? (float)inside_s : 0;
    rank->logged_until_s = now_s;
    rank->work_s = rank->before_s = 0;
  }
  append_entry(&rank->log, &entry);
}

void note_vain_poll(struct rank* rank) { rank->has_polled_in_vain = 1; }

void leave_call(struct rank* rank) {
  rank->is_in_call = rank->is_paused = 0;
  rank->gap_work_s = 0;
  rank->simulated_left_s = simulated_s();
  begin_work(&rank->clock);
  rank->left_s = rank->clock.began_s;
}
