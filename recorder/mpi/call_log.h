/* Writes one rank's file of calls. */
#ifndef BALLAST_CALL_LOG_H
#define BALLAST_CALL_LOG_H

#include <stddef.h>

#include "call_file.h"

/* The file is mapped into memory, so what was written survives however the rank ends. */
struct call_log {
  struct ballast_call_head head;
  int file;
  char* window; /* Null once writing has failed. */
  size_t window_start, next;
};

/* Returns 0 after a message if it cannot. */
int open_log(struct call_log* log, const char* folder);
void rewrite_head(struct call_log* log);
/* A ballast_call_entry, or a ballast_call_name. */
void append_entry(struct call_log* log, const void* entry);
void close_log(struct call_log* log);

#endif
