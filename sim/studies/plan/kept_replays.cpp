#include "sim/studies/plan/kept_replays.hpp"

#include <bit>

#include "balance/central/plugin.hpp"
#include "support/checksum.hpp"

namespace ballast {

/// Only the build that wrote them reads them, so the bytes will do.
using TotalsBytes = std::array<std::uint8_t, sizeof(Figures::Totals)>;

KeptReplays::KeptReplays(const std::filesystem::path& result_folder, const Scenario& scenario)
    : journal_(result_folder),
      checksums_(checksum_of_file("/proc/self/exe") + checksum_of_file(scenario.trace)) {
  if (names_plugin(scenario.policy.balancer)) checksums_ += checksum_of_file(scenario.policy.balancer);
  journal_.refresh();
}

std::optional<Figures::Totals> KeptReplays::recall(const std::string& key) const {
  const Json row = journal_.row(checksum_of_bytes(checksums_ + key));
  if (!row.contains("totals")) return std::nullopt;
  return std::bit_cast<Figures::Totals>(row["totals"].get<TotalsBytes>());
}

void KeptReplays::keep(const std::string& key, const Figures::Totals& totals) {
  journal_.append("plan", checksum_of_bytes(checksums_ + key),
                  {{"totals", std::bit_cast<TotalsBytes>(totals)}, {"error", nullptr}});
}

}  // namespace ballast
