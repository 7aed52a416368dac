#include "emulation/calibration/core_speed.hpp"

#include <algorithm>
#include <chrono>

#include "emulation/model/board.hpp"
#include "emulation/model/random.hpp"

namespace ballast {

double measure_core_speed_flops_per_s(double duration_s) {
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;
  constexpr std::size_t messages = 10'000;
  constexpr std::size_t readers_a_batch = 200;

  MessageBoard board({.domain = {.dimensions = 3}}, 0.05, sizeof(double));
  Random random(1, 0, 0, 0);
  for (std::uint64_t i = 0; i < messages; ++i)
    board.messages().add({i, {random.uniform(), random.uniform(), random.uniform()}});

  std::vector<double> batch_s;
  std::vector<std::uint32_t> found;
  for (const Clock::time_point start = Clock::now();
       batch_s.empty() || Seconds(Clock::now() - start).count() < duration_s;) {
    const Clock::time_point batch_start = Clock::now();
    for (std::size_t i = 0; i < readers_a_batch; ++i)
      board.scan(board.messages().head(random.bits() % messages).position, found);
    batch_s.push_back(Seconds(Clock::now() - batch_start).count());
  }
  std::ranges::sort(
      batch_s);  // Other work on the machine only ever slows a batch, so the slow ones are ignored.
  return counted_scan_flops * messages * readers_a_batch / batch_s[batch_s.size() / 4];
}

}  // namespace ballast
