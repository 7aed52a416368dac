#include "emulation/model/work_meter.hpp"

#include <algorithm>
#include <ctime>

namespace ballast {
namespace {

constexpr double long_lap_s = 30e-6;

}  // namespace

double thread_cpu_s() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

void WorkMeter::restart() {
  checked_cpu_s_ = thread_cpu_s();
  checked_at_ = lap_start_ = Clock::now();
}

double WorkMeter::lap_s() {
  using Seconds = std::chrono::duration<double>;
  const Clock::time_point now = Clock::now();
  const double wall_s = Seconds(now - lap_start_).count();
  lap_start_ = now;
  if (wall_s < long_lap_s) return wall_s;

  const double wall_since_check_s = Seconds(now - checked_at_).count();
  const double cpu_before_s = checked_cpu_s_;
  restart();
  const double preempted_s = wall_since_check_s - (checked_cpu_s_ - cpu_before_s);
  return wall_s - std::clamp(preempted_s, 0.0, wall_s);
}

}  // namespace ballast
