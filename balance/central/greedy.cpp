#include <algorithm>

#include "balance/central/rank_times.hpp"
#include "balance/central/strategies.hpp"
#include "balance/relabel.hpp"

namespace ballast {

Placement place_greedily(const Workload& load, const BalancerOptions& options) {
  RankTimes times(options.speeds_flops_per_s);
  Placement placement(load.size());
  for (const std::uint32_t cell : load.heaviest_first()) {
    placement[cell] = times.first_done(load.work_flops[cell]);
    times.add_flops(placement[cell], load.work_flops[cell]);
  }
  return relabel(std::move(placement), load.current, load.state_bytes, options.speeds_flops_per_s);
}

Placement place_greedily_with_traffic(const Workload& load, const BalancerOptions& options) {
  const double byte_s = options.network.far_byte_s();
  RankTimes times(options.speeds_flops_per_s);
  Placement placement(load.size(), unplaced);
  for (const std::uint32_t cell : load.heaviest_first()) {
    const double flops = load.work_flops[cell];
    std::map<Rank, double> partners = bytes_by_rank(load.traffic[cell], placement);
    partners.try_emplace(times.first_done(flops));
    // All of the cell's traffic costs time, but for that with the rank that it joins.
    const Rank chosen = std::ranges::min_element(partners, {}, [&](const auto& partner) {
                          return times.done_s(partner.first, flops) - partner.second * byte_s;
                        })->first;
    placement[cell] = chosen;
    times.add_flops(chosen, flops);
    for (const auto& [rank, bytes] : partners) {
      if (rank == chosen) continue;
      times.add_seconds(rank, bytes * byte_s);
      times.add_seconds(chosen, bytes * byte_s);
    }
  }
  return relabel(std::move(placement), load.current, load.state_bytes, options.speeds_flops_per_s);
}

}  // namespace ballast
