#include "balance/compute_only.hpp"

#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include "balance/collectives.hpp"

namespace ballast {
namespace {

struct Gift {
  Rank to;
  double flops;
};

/// Each rank's surplus, dealt to the ranks that are short. Every rank works out the same lists.
std::vector<std::vector<Gift>> plan_gifts(std::vector<double> surplus_flops, std::span<const double> speeds) {
  const double even_s = std::accumulate(surplus_flops.begin(), surplus_flops.end(), 0.0) /
                        std::accumulate(speeds.begin(), speeds.end(), 0.0);
  for (Rank rank = 0; rank < speeds.size(); ++rank) surplus_flops[rank] -= even_s * speeds[rank];

  std::vector<std::vector<Gift>> gifts(speeds.size());
  for (Rank from = 0, to = 0; from < speeds.size() && to < speeds.size();) {
    if (surplus_flops[from] <= 0) {
      ++from;
    } else if (surplus_flops[to] >= 0) {
      ++to;
    } else {
      const double flops = std::min(surplus_flops[from], -surplus_flops[to]);
      gifts[from].push_back({to, flops});
      surplus_flops[from] -= flops;
      surplus_flops[to] += flops;
    }
  }
  return gifts;
}

/// An order in which every first part is spread evenly over the whole, so that no region is given away whole.
std::vector<std::size_t> spread(const std::vector<std::size_t>& vertices) {
  const std::size_t count = vertices.size();
  auto stride = static_cast<std::size_t>(static_cast<double>(count) / std::numbers::phi);
  while (std::gcd(stride, count) != 1) ++stride;
  std::vector<std::size_t> order(count);
  for (std::size_t i = 0; i < count; ++i) order[i] = vertices[i * stride % count];
  return order;
}

class ComputeOnly : public Balancer {
 public:
  explicit ComputeOnly(const BalancerOptions& options) : speeds_(options.speeds_flops_per_s) {}

  Placement place(const Hypergraph& cells, const Placement& current,
                  std::size_t /*lifetime_steps*/) override {
    std::vector<double> flops_of_rank(speeds_.size());
    std::map<Rank, std::vector<std::size_t>> vertices_of_rank;
    for (std::size_t vertex = 0; vertex < cells.size(); ++vertex) {
      flops_of_rank[current[vertex]] += cells.work_flops[vertex];
      vertices_of_rank[current[vertex]].push_back(vertex);
    }
    sum_over_ranks(flops_of_rank);
    const std::vector<std::vector<Gift>> gifts = plan_gifts(std::move(flops_of_rank), speeds_);

    Placement placement = current;
    for (const auto& [rank, vertices] : vertices_of_rank) {
      auto gift = gifts[rank].begin();
      double given_flops = 0;
      for (const std::size_t vertex : spread(vertices)) {
        // A vertex goes with the gift that holds its middle, so rounding errors do not add up.
        const double flops = cells.work_flops[vertex];
        for (; gift != gifts[rank].end() && given_flops + flops / 2 >= gift->flops; ++gift)
          given_flops -= gift->flops;
        if (gift == gifts[rank].end()) break;
        placement[vertex] = gift->to;
        given_flops += flops;
      }
    }
    return placement;
  }

 private:
  const std::vector<double>& speeds_;
};

}  // namespace

std::unique_ptr<Balancer> make_compute_only(const BalancerOptions& options) {
  return std::make_unique<ComputeOnly>(options);
}

Hypergraph agent_vertices(const Placement& current, std::span<const double> compute_s,
                          std::span<const double> agents_before, std::span<const double> speeds) {
  Hypergraph agents{.ids = std::vector<std::uint32_t>(current.size())};
  std::iota(agents.ids.begin(), agents.ids.end(), 0);
  for (const Rank rank : current)
    agents.work_flops.push_back(std::round(compute_s[rank] * speeds[rank]) /
                                std::max(1.0, agents_before[rank]));
  return agents;
}

}  // namespace ballast
