#pragma once

// Sets a recorded run beside its own replay.

#include "replay/predict.hpp"

namespace ballast {

/// The run that a trace was recorded from.
struct RecordedRun {
  /// Throws an InputError if the trace has no real run, or one whose times say nothing.
  explicit RecordedRun(std::filesystem::path its_trace);

  /// Unbalanced, with the ranks on the platform's hosts as they were on the real ones.
  [[nodiscard]] Scenario on(const PlatformFile& platform, std::span<const Setting> settings = {}) const;

  std::filesystem::path trace;
  Header header;
  RealRun machine;
  std::vector<double> step_s;
  double makespan_s = 0;
  double off_core_s = 0;
};

/// By how much a replay is longer than the run, and why. The parts add up.
struct Blame {
  double computing_s = 0;
  double communication_s = 0;
  /// Input and output, sleep and other programs, which a replay leaves out.
  double off_core_s = 0;
};

/// Nothing if the work was not timed, or the hosts' speeds change.
[[nodiscard]] std::optional<Blame> blame_for(const RecordedRun& run, Scenario scenario, double predicted_s);

[[nodiscard]] double baseline_makespan_s(const Scenario& scenario);

}  // namespace ballast
