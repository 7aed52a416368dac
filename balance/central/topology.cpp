#include <cmath>
#include <numeric>

#include "balance/central/rank_times.hpp"
#include "balance/central/strategies.hpp"

namespace ballast {
namespace {

/// Later passes tidy the borders that the first has left.
constexpr int most_passes = 3;

/// Gives each cell in turn, heaviest first, to the rank where it costs least: overload, traffic and moving.
class RoutePlanner {
 public:
  RoutePlanner(const Workload& load, const BalancerOptions& options)
      : load_(load),
        network_(options.network),
        bound_s_((1 + options.tolerance_fraction) * load.even_s(options.speeds_flops_per_s)),
        times_(options.speeds_flops_per_s, load, load.current),
        placement_(load.current),
        ranks_(options.speeds_flops_per_s.size()) {}

  Placement run() {
    const std::vector<std::uint32_t> order = load_.heaviest_first();
    bool moved = true;
    for (int pass = 0; pass < most_passes && std::exchange(moved, false); ++pass) {
      for (const std::uint32_t cell : order) moved |= reconsider(cell);
    }
    return placement_;
  }

 private:
  [[nodiscard]] double byte_s(Rank from, Rank to) const {
    return from == to ? 0 : network_.byte_s(network_.host_of(from), network_.host_of(to));
  }

  bool reconsider(std::uint32_t cell) {
    const double flops = load_.work_flops[cell];
    const Rank from = placement_[cell];
    const std::map<Rank, double> partners = bytes_by_rank(load_.traffic[cell], placement_);
    times_.add_flops(from, -flops);
    const auto cost = [&](Rank rank) {
      double messages_s = load_.state_bytes[cell] * byte_s(load_.current[cell], rank) /
                          static_cast<double>(load_.lifetime_steps);
      for (const auto& [partner, bytes] : partners) messages_s += bytes * byte_s(rank, partner);
      // Within the tolerance, a rank's load is no reason to choose it.
      return std::max(times_.done_s(rank, flops), bound_s_) - bound_s_ + messages_s;
    };

    Rank best = from;
    double best_s = cost(from);
    const auto consider = [&](Rank rank) {
      if (times_.done_s(rank, flops) - bound_s_ >= best_s) return;
      if (const double cost_s = cost(rank); cost_s < best_s) std::tie(best, best_s) = std::pair{rank, cost_s};
    };
    for (const auto& [partner, bytes] : partners) consider(partner);
    if (times_.done_s(best, flops) > bound_s_) {
      for (Rank rank = 0; rank < ranks_; ++rank) consider(rank);
    }
    times_.add_flops(best, flops);
    placement_[cell] = best;
    return best != from;
  }

  const Workload& load_;
  const Interconnect& network_;
  double bound_s_;
  RankTimes times_;
  Placement placement_;
  std::size_t ranks_;
};

/// The cells of one host and their traffic with each other. `position` gives each cell's place on its host.
Workload part_of(const Workload& load, const std::vector<std::uint32_t>& cells, const Placement& host_of_cell,
                 const std::vector<std::uint32_t>& position) {
  Workload part{.lifetime_steps = load.lifetime_steps};
  std::vector<Hypergraph::Link> links;
  for (const std::uint32_t cell : cells) {
    part.work_flops.push_back(load.work_flops[cell]);
    part.state_bytes.push_back(load.state_bytes[cell]);
    for (const Traffic::Tie& tie : load.traffic[cell]) {
      if (tie.cell > cell && host_of_cell[tie.cell] == host_of_cell[cell])
        links.push_back({position[cell], position[tie.cell], tie.bytes});
    }
  }
  part.traffic = Traffic(cells.size(), links);
  return part;
}

}  // namespace

Placement place_by_routes(const Workload& load, const BalancerOptions& options) {
  return RoutePlanner(load, options).run();
}

Placement place_on_hosts_then_cores(const Workload& load, const BalancerOptions& options) {
  const Interconnect& network = options.network;
  // Each of the two levels may use half of the tolerance.
  const double tolerance_fraction = std::sqrt(1 + options.tolerance_fraction) - 1;
  BalancerOptions hosts{std::vector<double>(network.hosts()), tolerance_fraction, options.seed, network};
  hosts.network.host_of_rank.resize(network.hosts());
  std::iota(hosts.network.host_of_rank.begin(), hosts.network.host_of_rank.end(), 0);
  std::vector<BalancerOptions> cores(network.hosts(), {.tolerance_fraction = tolerance_fraction});
  for (Rank rank = 0; rank < options.speeds_flops_per_s.size(); ++rank) {
    hosts.speeds_flops_per_s[network.host_of(rank)] += options.speeds_flops_per_s[rank];
    cores[network.host_of(rank)].speeds_flops_per_s.push_back(options.speeds_flops_per_s[rank]);
  }
  Workload by_host = load;
  for (Rank& rank : by_host.current) rank = network.host_of(rank);
  const Placement host_of_cell = place_by_routes(by_host, hosts);

  std::vector<std::vector<std::uint32_t>> cells_of_host(network.hosts());
  std::vector<std::uint32_t> position(load.size());
  for (std::uint32_t cell = 0; cell < load.size(); ++cell) {
    position[cell] = static_cast<std::uint32_t>(cells_of_host[host_of_cell[cell]].size());
    cells_of_host[host_of_cell[cell]].push_back(cell);
  }
  Placement placement(load.size());
  Rank first_rank = 0;
  for (std::uint32_t host = 0; host < network.hosts(); ++host) {
    const std::vector<std::uint32_t>& cells = cells_of_host[host];
    Workload part = part_of(load, cells, host_of_cell, position);
    for (const std::uint32_t cell : cells) {
      // A cell from another host must move anyway. It starts on the first core, and goes on for free.
      const bool stays = by_host.current[cell] == host;
      part.current.push_back(stays ? load.current[cell] - first_rank : 0);
      if (!stays) part.state_bytes[position[cell]] = 0;
    }
    cores[host].network.byte_s_by_hosts = {static_cast<float>(network.byte_s(host, host))};
    const Placement core_of_cell = place_by_routes(part, cores[host]);
    for (const std::uint32_t cell : cells) placement[cell] = first_rank + core_of_cell[position[cell]];
    first_rank += static_cast<Rank>(cores[host].speeds_flops_per_s.size());
  }
  return placement;
}

}  // namespace ballast
