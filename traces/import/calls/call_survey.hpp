#pragma once

// A first reading of a run's calls, from which its steps can be found.

#include "traces/import/calls/call_reader.hpp"

namespace ballast {

/// One rank's calls, with only what tells one from another.
struct RankCalls {
  struct Call {
    /// Hashes of its name; of that and its place in the program; and of those and its peer or size.
    std::uint32_t name = 0;
    std::uint32_t site = 0;
    std::uint32_t detail = 0;
    /// The sum of `detail` up to and with this call, so that two stretches are quick to compare.
    std::uint32_t details_so_far = 0;
    bool completes = false;
    /// From the start until this call.
    double work_so_far_s = 0;
  };
  struct Mark {
    std::size_t call = 0;
    int level = 0;
  };

  std::vector<Call> calls;
  std::vector<Mark> marks;

  /// The work that comes before the calls from `first` up to `end`.
  [[nodiscard]] double work_s(std::size_t first, std::size_t end) const;
};

struct CallSurvey {
  /// The files are in the order of their ranks.
  explicit CallSurvey(const std::vector<std::filesystem::path>& files);

  std::vector<RankCalls> ranks;
  std::map<std::uint32_t, std::string> names;
  /// Over all ranks, by name.
  std::map<std::string, double> unaccounted;
  bool is_cut_short = false;
  bool has_sizes = false;
  bool has_started_collectives = false;
  /// The mean over the ranks.
  double other_threads_fraction = 0;

 private:
  void read(const std::filesystem::path& file, std::size_t files);
};

}  // namespace ballast
