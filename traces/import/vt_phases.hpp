#pragma once

// The phases that a rank's vt file leaves out: those that repeat the one before, and those that were not
// recorded.

#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace ballast {

/// With both ends.
struct PhaseRange {
  double first = 0;
  double last = 0;
};

class PhaseRanges {
 public:
  PhaseRanges() = default;
  explicit PhaseRanges(std::vector<PhaseRange> ranges);

  [[nodiscard]] bool holds(double phase) const;
  /// In rising order, and apart from each other.
  [[nodiscard]] const std::vector<PhaseRange>& ranges() const { return ranges_; }
  [[nodiscard]] double count() const;

 private:
  std::vector<PhaseRange> ranges_;
};

struct RankPhases {
  /// The last phase before it that the file has, if this one is identical or skipped.
  [[nodiscard]] std::optional<double> stand_in_for(double phase) const;

  std::set<double> written;
  PhaseRanges identical;
  PhaseRanges skipped;
};

/// Those that any rank calls identical. Throws an InputError if they are too many.
[[nodiscard]] std::vector<double> repeated_phases(std::span<const RankPhases> ranks);
[[nodiscard]] std::vector<std::string> notes_on_gaps(std::span<const RankPhases> ranks,
                                                     std::span<const double> phases);

}  // namespace ballast
