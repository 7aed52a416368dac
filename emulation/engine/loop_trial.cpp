#include "emulation/engine/loop_trial.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <memory>

#include "emulation/engine/crash_report.hpp"
#include "support/child_process.hpp"

namespace ballast {

std::vector<LoopTiming> try_in_copy(std::size_t boards,
                                    const std::function<void(std::span<LoopTiming>)>& trial) {
  constexpr unsigned longest_trial_s = 10;
  const std::size_t bytes = boards * sizeof(LoopTiming);
  void* const memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
  const auto unmap = [=](LoopTiming* shared) { munmap(shared, bytes); };
  const std::unique_ptr<LoopTiming, decltype(unmap)> timings(static_cast<LoopTiming*>(memory), unmap);

  ChildProcess([&]() -> std::string {
    stop_reporting_crashes();
    close_range(STDERR_FILENO + 1, ~0U, 0);
    const rlimit no_files{0, 0};
    setrlimit(RLIMIT_NOFILE, &no_files);
    std::signal(SIGALRM, SIG_DFL);
    alarm(longest_trial_s);
    trial({timings.get(), boards});
    _exit(0);
  }).wait();
  return {timings.get(), timings.get() + boards};
}

}  // namespace ballast
