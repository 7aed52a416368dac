#pragma once

// From a study's settings to scenarios.

#include <map>
#include <set>

#include "replay/scenario_settings.hpp"
#include "sim/studies/sweep/study.hpp"
#include "support/json.hpp"
#include "traces/header.hpp"

namespace ballast {

/// One case of a study.
struct Case {
  /// The first columns of its row.
  Json settings;
  /// Changes with all that the figures depend on: the settings, the files' content and this program.
  std::string fingerprint;
};

/// Turns a study's settings into cases. It reads each trace and platform once.
class Cases {
 public:
  explicit Cases(const Study& study);

  [[nodiscard]] std::size_t size() const { return study_.cases(); }
  [[nodiscard]] Case at(std::size_t index);
  /// Throws an InputError if a file is at fault, or if the ranks do not fit.
  [[nodiscard]] Scenario scenario(std::size_t index);
  [[nodiscard]] const Header& header(std::size_t index);

  /// What the figures of the cases so far rest on.
  [[nodiscard]] const std::set<std::string>& notes() const { return notes_; }
  /// The values so far of the column `engine` or `start`.
  [[nodiscard]] const std::set<std::string>& setups(const std::string& column) { return setups_[column]; }
  /// Of the traces, platforms, engines and plug-ins so far, by name.
  [[nodiscard]] const std::map<std::string, std::string>& checksums() const { return checksums_; }

 private:
  /// What a file gave, or the message of its InputError.
  template <class Value>
  struct Loaded {
    Value value;
    std::string error;
  };

  const Loaded<Header>& trace(const Setting& setting);
  const Loaded<PlatformFile>& platform(const Setting& setting);

  const Study& study_;
  std::string program_checksum_;
  std::map<std::string, Loaded<Header>> traces_;
  std::map<std::string, Loaded<PlatformFile>> platforms_;
  std::map<std::string, Loaded<Allocation>> allocations_;
  std::map<std::string, std::string> checksums_;
  std::set<std::string> notes_;
  std::map<std::string, std::set<std::string>> setups_;
};

}  // namespace ballast
