#include "sim/studies/kept_replays.hpp"

#include <bit>

#include "balance/central/plugin.hpp"
#include "support/checksum.hpp"

namespace ballast {

/// Only the build that wrote them reads them, so the bytes will do.
using TotalsBytes = std::array<std::uint8_t, sizeof(Figures::Totals)>;

KeptReplays::KeptReplays(const std::filesystem::path& result_folder, const std::filesystem::path& trace,
                         const std::vector<std::string>& balancers, const Shard& shard)
    : journal_(result_folder),
      file_name_("replays-" + shard.name()),
      checksums_(checksum_of_file("/proc/self/exe") + checksum_of_file(trace)) {
  for (const std::string& balancer : balancers) {
    if (names_plugin(balancer)) checksums_ += checksum_of_file(balancer);
  }
  journal_.refresh();
}

bool KeptReplays::has_any() const { return journal_.has_figures(checksum_of_bytes(checksums_)); }

void KeptReplays::serve(ReplayPool::Options& options) {
  options.recall = [this](const std::string& key) -> std::optional<Figures::Totals> {
    const Json row = journal_.row(checksum_of_bytes(checksums_ + key));
    if (!row.contains("totals")) return std::nullopt;
    return std::bit_cast<Figures::Totals>(row["totals"].get<TotalsBytes>());
  };
  options.keep = [this](const std::string& key, const Figures::Totals& totals) {
    if (!std::exchange(has_kept_, true))
      journal_.append(file_name_, checksum_of_bytes(checksums_), {{"error", nullptr}});
    journal_.append(file_name_, checksum_of_bytes(checksums_ + key),
                    {{"totals", std::bit_cast<TotalsBytes>(totals)}, {"error", nullptr}});
  };
}

}  // namespace ballast
