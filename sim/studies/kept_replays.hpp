#pragma once

// The replays of a search, kept in its folder for a later command, or for the one that started this shard.

#include "replay/jobs/replay_pool.hpp"
#include "sim/studies/journal.hpp"
#include "sim/studies/shard.hpp"

namespace ballast {

/// Those of another trace, plug-in or build of Ballast are passed over.
class KeptReplays {
 public:
  /// `balancers` are all that the search may use.
  KeptReplays(const std::filesystem::path& result_folder, const std::filesystem::path& trace,
              const std::vector<std::string>& balancers, const Shard& shard);

  /// Lets a pool take replays from here, and add its own.
  void serve(ReplayPool::Options& options);
  [[nodiscard]] bool has_any() const;
  [[nodiscard]] Journal& journal() { return journal_; }

 private:
  Journal journal_;
  std::string file_name_;
  std::string checksums_;
  bool has_kept_ = false;
};

}  // namespace ballast
