/* Reads from a call's arguments what it did. */
#ifndef BALLAST_DEEDS_H
#define BALLAST_DEEDS_H

#include "rank.h"

struct call {
  struct rank* rank;
  enum call_number number;
  uint32_t site;
  word* arguments;
  /* A completed request loses its handle, so these are taken beforehand. */
  word* requests;
  int request_count;
  void* own_statuses;
  int entries;
};

/* Before the call is made. It may replace an ignored status by one of ours. */
void prepare_call(struct call* call);
/* After it has succeeded. */
void log_deeds(struct call* call);
void release_call(struct call* call);

#endif
