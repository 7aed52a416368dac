#include "crash_note.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

/* Only under SMPI, where all ranks share one process and one handler. Its actors count from 1. */
long sg_actor_self_get_pid(void) __attribute__((weak));

static const char* note_path;
static int own_rank;

static void note_crash(int signal_number) {
  const int note[2] = {sg_actor_self_get_pid ? (int)sg_actor_self_get_pid() - 1 : own_rank, signal_number};
  const int file = open(note_path, O_WRONLY | O_CREAT | O_EXCL, 0600);
  if (file >= 0 && write(file, note, sizeof note) < 0) unlink(note_path);
  raise(signal_number);
}

void ballast_note_crashes(int rank) {
  note_path = getenv("BALLAST_CRASH_NOTE");
  own_rank = rank;
  const struct sigaction action = {.sa_handler = note_crash, .sa_flags = SA_RESETHAND | SA_ONSTACK};
  const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
  for (size_t i = 0; note_path && i < sizeof signals / sizeof *signals; ++i)
    sigaction(signals[i], &action, NULL);
}
