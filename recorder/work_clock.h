/* Times stretches of work by the processor time of the calling thread. */
#ifndef BALLAST_WORK_CLOCK_H
#define BALLAST_WORK_CLOCK_H

#include <time.h>

/* Asking for CPU time costs as much as a small cell's work. So work is timed by the wall clock, and a stretch
 * that is long enough to hide a preemption is checked against CPU time. */
static const double long_work_s = 100e-6;

struct work_clock {
  double began_s, checked_wall_s, checked_cpu_s;
};

static inline double seconds_on(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static inline void begin_work(struct work_clock* clock) {
  clock->began_s = seconds_on(CLOCK_MONOTONIC);
  if (clock->began_s - clock->checked_wall_s < long_work_s) return;
  clock->checked_cpu_s = seconds_on(CLOCK_THREAD_CPUTIME_ID);
  clock->began_s = clock->checked_wall_s = seconds_on(CLOCK_MONOTONIC);
}

/* `now_s` is on the monotonic clock. */
static inline double work_until(const struct work_clock* clock, double now_s) {
  const double wall_s = now_s - clock->began_s;
  if (wall_s <= long_work_s) return wall_s;
  const double cpu_s =
      seconds_on(CLOCK_THREAD_CPUTIME_ID) - clock->checked_cpu_s - (clock->began_s - clock->checked_wall_s);
  if (cpu_s < 0) return 0;
  return cpu_s < wall_s ? cpu_s : wall_s;
}

#endif
