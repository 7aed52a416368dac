#pragma once

// The replays of a plan, kept in its folder so that it can resume.

#include "replay/jobs/replay_pool.hpp"
#include "sim/studies/journal.hpp"

namespace ballast {

/// Those of another trace, plug-in or build of Ballast are passed over.
class KeptReplays {
 public:
  KeptReplays(const std::filesystem::path& result_folder, const Scenario& scenario);

  [[nodiscard]] std::optional<Figures::Totals> recall(const std::string& key) const;
  void keep(const std::string& key, const Figures::Totals& totals);

 private:
  Journal journal_;
  std::string checksums_;
};

}  // namespace ballast
