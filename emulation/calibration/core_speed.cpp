#include "emulation/calibration/core_speed.hpp"

#include <chrono>

#include "emulation/model/board.hpp"
#include "emulation/model/random.hpp"

namespace ballast {

double measure_core_speed_flops_per_s(double duration_s) {
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;
  constexpr std::size_t messages = 10'000;

  MessageBoard board({.domain = {.dimensions = 3}}, {.range = 0.05}, sizeof(double));
  Random random(1, 0, 0, 0);
  for (std::uint64_t i = 0; i < messages; ++i)
    board.messages().add({i, {random.uniform(), random.uniform(), random.uniform()}});

  // The mean, not the best: a real run pays for whatever else slows the core too.
  std::vector<std::uint32_t> found;
  double looks = 0;
  double elapsed_s = 0;
  for (const Clock::time_point start = Clock::now(); elapsed_s < duration_s;
       elapsed_s = Seconds(Clock::now() - start).count()) {
    board.scan(board.messages().head(random.bits() % messages).position, found);
    looks += messages;
  }
  return counted_scan_flops * looks / elapsed_s;
}

}  // namespace ballast
