#pragma once

#include <optional>

#include "emulation/job.hpp"
#include "support/child_process.hpp"

namespace ballast {

inline constexpr std::size_t most_engine_ranks = 4096;

/// The machine that SMPI is to simulate.
struct SmpiPlatform {
  std::string xml;
  std::vector<std::string> host_of_rank;
  std::vector<std::pair<std::string, std::string>> config;
};

/// A recording keeps no times, so any platform will do, and this one is quick to simulate.
[[nodiscard]] SmpiPlatform recording_platform(std::size_t ranks);

/// How to start a program under the real mpirun: on this machine, or on the hosts of a host file.
/// 0 ranks are one for each core.
[[nodiscard]] Command mpirun_command(std::size_t ranks, const std::filesystem::path& host_file = {});

/// The engine at work on a job, with a rank for each of the job's speeds. Bad settings fail before it starts.
class EngineRun {
 public:
  /// Without a platform, it runs under the real mpirun.
  EngineRun(Job job, const std::optional<SmpiPlatform>& platform);

  [[nodiscard]] double done_fraction() const;
  [[nodiscard]] Outcome finish(const std::function<void()>& while_waiting);

 private:
  TemporaryDirectory folder_;
  std::size_t steps_ = 0;
  std::optional<ChildProcess> engine_;
};

/// One run from start to end, with its progress shown under `label`.
[[nodiscard]] Outcome run_engine(const Job& job, const std::optional<SmpiPlatform>& platform,
                                 const std::string& label);

}  // namespace ballast
