#include "emulation/calibration/core_speed.hpp"

#include <chrono>
#include <ctime>

#include "emulation/model/board.hpp"
#include "emulation/model/random.hpp"
#include "emulation/model/work_meter.hpp"

namespace ballast {

double measure_core_speed_flops_per_s(double duration_s) {
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;
  constexpr std::size_t messages = 10'000;

  MessageBoard board({.domain = {.dimensions = 3}}, {.range = 0.05}, sizeof(double));
  Random random(1, 0, 0, 0);
  for (std::uint64_t i = 0; i < messages; ++i)
    board.messages().add({i, {random.uniform(), random.uniform(), random.uniform()}});

  // By processor time, as recorded work is, so that a busy machine does not lower it.
  std::vector<std::uint32_t> found;
  double looks = 0;
  const double start_s = thread_cpu_s();
  for (const Clock::time_point start = Clock::now();
       looks == 0 || Seconds(Clock::now() - start).count() < duration_s; looks += messages)
    board.scan(board.messages().head(random.bits() % messages).position, found);
  return counted_scan_flops * looks / (thread_cpu_s() - start_s);
}

}  // namespace ballast
