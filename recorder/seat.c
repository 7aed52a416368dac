#define _GNU_SOURCE
#include "seat.h"

#include <sched.h>
#include <unistd.h>

#include "work_clock.h"

long sg_actor_self_get_pid(void) __attribute__((weak));

void ballast_find_seat(struct ballast_seat* seat) {
  *seat = (struct ballast_seat){.began_s = seconds_on(CLOCK_REALTIME)};
  if (sg_actor_self_get_pid) return;
  gethostname(seat->host, sizeof seat->host - 1);
  sched_getaffinity(0, sizeof seat->cores, (cpu_set_t*)seat->cores);
}
