#include <algorithm>
#include <numeric>
#include <queue>

#include "balance/central/rank_times.hpp"
#include "balance/central/strategies.hpp"
#include "balance/relabel.hpp"

namespace ballast {
namespace {

constexpr int most_medoid_rounds = 8;

struct Like {
  std::uint32_t cell;
  float likeness;
};

/// A cell is a point with two coordinates for each cell: its traffic with it through zones, and along links.
/// The point is scaled to sum to 1, so the Manhattan distance of two is 2 x (1 - likeness), where likeness
/// sums the smaller of each pair of coordinates. Most pairs have none, and are not listed.
std::vector<std::vector<Like>> likenesses(const Workload& load) {
  const std::array kinds{&load.near, &load.linked};
  // A cell deals with itself as much as with its closest partner, which makes partners alike.
  std::array own_bytes{std::vector<double>(load.size()), std::vector<double>(load.size())};
  std::vector<double> total_bytes(load.size());
  for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
    for (std::size_t cell = 0; cell < load.size(); ++cell) {
      for (const Traffic::Tie& tie : (*kinds[kind])[cell]) {
        own_bytes[kind][cell] = std::max(own_bytes[kind][cell], tie.bytes);
        total_bytes[cell] += tie.bytes;
      }
      total_bytes[cell] += own_bytes[kind][cell];
    }
  }

  std::vector<std::vector<Like>> alike(load.size());
  std::vector<double> sums(load.size());
  std::vector<std::uint32_t> met;
  for (std::uint32_t cell = 0; cell < load.size(); ++cell) {
    const auto compare = [&](double own, std::uint32_t other, double others) {
      if (other == cell || own <= 0 || others <= 0) return;
      if (sums[other] == 0) met.push_back(other);
      sums[other] += std::min(own / total_bytes[cell], others / total_bytes[other]);
    };
    for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
      for (const Traffic::Tie& axis : (*kinds[kind])[cell]) {
        compare(own_bytes[kind][cell], axis.cell, axis.bytes);
        compare(axis.bytes, axis.cell, own_bytes[kind][axis.cell]);
        for (const Traffic::Tie& tie : (*kinds[kind])[axis.cell]) compare(axis.bytes, tie.cell, tie.bytes);
      }
    }
    for (const std::uint32_t other : met)
      alike[cell].push_back({other, static_cast<float>(std::exchange(sums[other], 0))});
    met.clear();
  }
  return alike;
}

class Clustering {
 public:
  Clustering(const Workload& load, const BalancerOptions& options)
      : load_(load),
        speeds_(options.speeds_flops_per_s),
        bound_s_((1 + options.tolerance_fraction) * load.even_s(speeds_)),
        alike_(likenesses(load)) {}

  Placement run() {
    std::vector<std::uint32_t> medoids = first_medoids();
    Placement best;
    double best_likeness = -1;
    for (int round = 0; round < most_medoid_rounds; ++round) {
      Placement clusters = grow(medoids);
      const std::vector<std::uint32_t> before = medoids;
      if (const double likeness = recentre(clusters, medoids); likeness > best_likeness) {
        best_likeness = likeness;
        best = std::move(clusters);
      }
      if (medoids == before) break;
    }
    return best;
  }

 private:
  /// Each medoid in turn is the cell that brings the most work nearer to one.
  [[nodiscard]] std::vector<std::uint32_t> first_medoids() const {
    std::vector<double> nearest(load_.size());
    const auto gain = [&](std::uint32_t cell) {
      double sum = (1 - nearest[cell]) * load_.work_flops[cell];
      for (const auto& [other, likeness] : alike_[cell])
        sum += std::max(0.0, likeness - nearest[other]) * load_.work_flops[other];
      return std::pair{sum, cell};
    };
    std::priority_queue<std::pair<double, std::uint32_t>> gains;
    for (std::uint32_t cell = 0; cell < load_.size(); ++cell) gains.push(gain(cell));
    std::vector<std::uint32_t> medoids;
    while (medoids.size() < speeds_.size() && !gains.empty()) {
      // Gains only fall, so one that is still the highest when brought up to date is the best.
      const auto now = gain(gains.top().second);
      gains.pop();
      if (!gains.empty() && now < gains.top()) {
        gains.push(now);
        continue;
      }
      medoids.push_back(now.second);
      nearest[now.second] = 1;
      for (const auto& [other, likeness] : alike_[now.second])
        nearest[other] = std::max<double>(nearest[other], likeness);
    }
    return medoids;
  }

  /// The cluster with the least work takes the free cell that is most like its members, while it has room.
  [[nodiscard]] Placement grow(const std::vector<std::uint32_t>& medoids) const {
    Placement clusters(load_.size(), unplaced);
    RankTimes times(speeds_);
    std::vector<std::map<std::uint32_t, double>> pull(speeds_.size());
    std::vector<std::priority_queue<std::pair<double, std::uint32_t>>> wanted(speeds_.size());
    const auto take = [&](Rank rank, std::uint32_t cell) {
      clusters[cell] = rank;
      times.add_flops(rank, load_.work_flops[cell]);
      for (const auto& [other, likeness] : alike_[cell]) {
        if (clusters[other] == unplaced) wanted[rank].emplace(pull[rank][other] += likeness, other);
      }
    };
    for (Rank rank = 0; rank < medoids.size(); ++rank) take(rank, medoids[rank]);

    const std::vector<std::uint32_t> by_weight = load_.heaviest_first();
    for (auto spare = by_weight.begin(); spare != by_weight.end();) {
      if (clusters[*spare] != unplaced) {
        ++spare;
        continue;
      }
      const Rank rank = times.first_done(0);
      auto& choice = wanted[rank];
      while (!choice.empty() && (clusters[choice.top().second] != unplaced ||
                                 times.done_s(rank, load_.work_flops[choice.top().second]) > bound_s_)) {
        choice.pop();
      }
      // A cluster that is hemmed in starts again elsewhere.
      choice.empty() ? take(times.first_done(load_.work_flops[*spare]), *spare)
                     : take(rank, choice.top().second);
    }
    return clusters;
  }

  /// Makes the member that is most like the others each cluster's medoid. Returns the likeness within all.
  double recentre(const Placement& clusters, std::vector<std::uint32_t>& medoids) const {
    std::vector<double> highest(medoids.size(), -1);
    double total = 0;
    for (std::uint32_t cell = 0; cell < load_.size(); ++cell) {
      double sum = 0;
      for (const auto& [other, likeness] : alike_[cell])
        sum += clusters[other] == clusters[cell] ? likeness : 0;
      total += sum;
      if (sum <= highest[clusters[cell]]) continue;
      highest[clusters[cell]] = sum;
      medoids[clusters[cell]] = cell;
    }
    return total;
  }

  const Workload& load_;
  std::span<const double> speeds_;
  double bound_s_;
  std::vector<std::vector<Like>> alike_;
};

}  // namespace

Placement place_by_medoids(const Workload& load, const BalancerOptions& options) {
  if (load.size() <= options.speeds_flops_per_s.size()) return place_greedily(load, options);
  return relabel(Clustering(load, options).run(), load.current, load.state_bytes, options.speeds_flops_per_s);
}

}  // namespace ballast
