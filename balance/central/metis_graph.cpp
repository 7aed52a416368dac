#include <fmt/core.h>
#include <metis.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "balance/central/strategies.hpp"
#include "balance/relabel.hpp"

namespace ballast {
namespace {

/// METIS takes whole weights, and sums them in 32 bits.
std::vector<idx_t> whole_weights(const std::vector<double>& weights) {
  constexpr double wanted_total = 1e8;
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<idx_t> whole;
  whole.reserve(weights.size());
  for (const double weight : weights)
    whole.push_back(1 + static_cast<idx_t>(total > 0 ? wanted_total * weight / total : 0));
  return whole;
}

}  // namespace

Placement place_by_metis(const Workload& load, const BalancerOptions& options) {
  const std::vector<double>& speeds = options.speeds_flops_per_s;
  // METIS piles cells up when there are hardly more of them than parts.
  if (load.size() < 2 * speeds.size()) return place_greedily(load, options);

  std::vector<idx_t> starts{0};
  std::vector<idx_t> neighbours;
  std::vector<double> bytes;
  for (std::size_t cell = 0; cell < load.size(); ++cell) {
    for (const Traffic::Tie& tie : load.traffic[cell]) {
      neighbours.push_back(static_cast<idx_t>(tie.cell));
      bytes.push_back(tie.bytes);
    }
    starts.push_back(static_cast<idx_t>(neighbours.size()));
  }
  const double total_speed = std::accumulate(speeds.begin(), speeds.end(), 0.0);
  std::vector<real_t> shares;
  shares.reserve(speeds.size());
  for (const double speed : speeds) shares.push_back(static_cast<real_t>(speed / total_speed));

  std::array<idx_t, METIS_NOPTIONS> settings{};
  METIS_SetDefaultOptions(settings.data());
  settings[METIS_OPTION_SEED] = static_cast<idx_t>(options.seed % INT32_MAX);
  settings[METIS_OPTION_UFACTOR] =
      std::max<idx_t>(1, static_cast<idx_t>(std::lround(1000 * options.tolerance_fraction)));
  auto cells = static_cast<idx_t>(load.size());
  auto parts = static_cast<idx_t>(speeds.size());
  idx_t constraints = 1;
  idx_t cut = 0;
  std::vector<idx_t> part_of_cell(load.size());
  if (METIS_PartGraphKway(&cells, &constraints, starts.data(), neighbours.data(),
                          whole_weights(load.work_flops).data(), nullptr, whole_weights(bytes).data(), &parts,
                          shares.data(), nullptr, settings.data(), &cut, part_of_cell.data()) != METIS_OK) {
    throw std::runtime_error("METIS failed to partition");
  }
  return relabel({part_of_cell.begin(), part_of_cell.end()}, load.current, load.state_bytes, speeds);
}

std::string metis_version() {
  return fmt::format("{}.{}.{}", METIS_VER_MAJOR, METIS_VER_MINOR, METIS_VER_SUBMINOR);
}

}  // namespace ballast
