#include "call_log.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { entry_bytes = sizeof(struct ballast_call_entry), page_bytes = 1 << 16, window_bytes = 4 * page_bytes };
_Static_assert(sizeof(struct ballast_call_name) == entry_bytes, "all entries have one size");

static void fail(struct call_log* log, int error) {
  fprintf(stderr, "ballast: rank %d cannot write its recording: %s\n", log->head.rank, strerror(error));
  log->window = NULL;
}

static void move_window(struct call_log* log) {
  if (log->window) munmap(log->window, window_bytes);
  log->window_start = log->next / page_bytes * page_bytes;
  /* A full disk shows here, and not as a signal in the middle of a store. */
  const int error = posix_fallocate(log->file, (off_t)log->window_start, window_bytes);
  log->window = error != 0 ? MAP_FAILED
                           : mmap(NULL, window_bytes, PROT_READ | PROT_WRITE, MAP_SHARED, log->file,
                                  (off_t)log->window_start);
  if (log->window == MAP_FAILED) fail(log, error != 0 ? error : errno);
}

int open_log(struct call_log* log, const char* folder) {
  char path[4096];
  snprintf(path, sizeof path, "%s/rank-%d.calls", folder, log->head.rank);
  unlink(path); /* Another process may have it mapped. */
  log->file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (log->file < 0) {
    fprintf(stderr, "ballast: cannot record into %s: %s\n", path, strerror(errno));
    return 0;
  }
  log->next = sizeof log->head;
  move_window(log);
  rewrite_head(log);
  return log->window != NULL;
}

void rewrite_head(struct call_log* log) {
  if (log->window && pwrite(log->file, &log->head, sizeof log->head, 0) < 0) fail(log, errno);
}

void append_entry(struct call_log* log, const void* entry) {
  if (log->window && log->next + entry_bytes > log->window_start + window_bytes) move_window(log);
  if (!log->window) return;
  char* place = log->window + (log->next - log->window_start);
  /* The deed comes last, so that an entry is whole or absent. */
  memcpy(place + 1, (const char*)entry + 1, entry_bytes - 1);
  __atomic_store_n(place, *(const char*)entry, __ATOMIC_RELEASE);
  log->next += entry_bytes;
}

void close_log(struct call_log* log) {
  if (log->window) munmap(log->window, window_bytes);
  log->window = NULL;
  if (ftruncate(log->file, (off_t)log->next) != 0 || close(log->file) != 0) fail(log, errno);
}
