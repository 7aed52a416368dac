/* One recorded rank: its clocks, its memory and its file. */
#ifndef BALLAST_RANK_H
#define BALLAST_RANK_H

#include "../work_clock.h"
#include "call_log.h"
#include "calls.h"
#include "groups.h"

/* A pending receive from any source, whose status will name a rank of this group. */
struct open_receive {
  word request;
  const struct group* group;
  int is_persistent;
};

struct rank {
  struct call_log log;
  struct communicators communicators;
  struct open_receive* open_receives;
  size_t open_receive_count;
  int is_in_call;

  struct work_clock clock;
  int is_paused;
  double left_s, simulated_left_s;
  /* Since the last entry, and within that, since the last call. */
  double work_s, before_s, gap_work_s, logged_until_s;
  int has_polled_in_vain;

  double foreign_bytes, sampled_bytes, next_sample_s, sample_gap_s;
  double thread_began_s, process_began_s;
  char is_named[call_count];
};

/* What the process holds for itself, without files and shared memory. */
double private_bytes(void);

/* After MPI_Init. `foreign_bytes` are not the program's. Null if this process is not to be recorded. */
struct rank* open_rank(double foreign_bytes);
void close_rank(struct rank* rank);

void enter_call(struct rank* rank);
/* The first entry of a call gets its times. */
void log_entry(struct rank* rank, struct ballast_call_entry entry);
/* A test or probe found nothing, so the time around it may be waiting too. */
void note_vain_poll(struct rank* rank);
void leave_call(struct rank* rank);

/* Under SMPI, other ranks may run in between. */
void pause_work(struct rank* rank);
void resume_work(struct rank* rank);

#endif
