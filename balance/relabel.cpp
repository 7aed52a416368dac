#include "balance/relabel.hpp"

#include <limits>
#include <map>
#include <queue>
#include <utility>

#include "balance/collectives.hpp"
#include "support/bytes.hpp"

namespace ballast {
namespace {

constexpr Rank nobody = std::numeric_limits<Rank>::max();

/// The bytes of a new part that a rank holds already.
struct Overlap {
  Rank part;
  Rank holder;
  double bytes;
};

std::vector<Overlap> overlaps_of(const Placement& placement, const Placement& current,
                                 std::span<const double> state_bytes) {
  std::map<std::pair<Rank, Rank>, double> sums;
  for (std::size_t cell = 0; cell < placement.size(); ++cell)
    sums[{placement[cell], current[cell]}] += std::max(1.0, state_bytes[cell]);
  std::vector<Overlap> overlaps;
  overlaps.reserve(sums.size());
  for (const auto& [pair, bytes] : sums) overlaps.push_back({pair.first, pair.second, bytes});
  return overlaps;
}

/// The matching of parts to ranks that keeps the most bytes, by shortest augmenting paths. Each part also
/// has a seat of its own past the ranks, worth nothing, which stands for "any rank that is left".
class Auction {
 public:
  explicit Auction(const std::vector<std::vector<Overlap>>& wishes)
      : wishes_(wishes),
        price_(2 * wishes.size()),
        taken_by_(price_.size(), {nobody, nobody, 0}),
        seat_of_(wishes.size(), nobody) {
    for (Rank part = 0; part < wishes.size(); ++part) seat(part);
  }

  [[nodiscard]] const Placement& seat_of_part() const { return seat_of_; }

 private:
  struct Path {
    double loss;
    Overlap last;
    bool operator>(const Path& other) const {
      return std::tie(loss, last.holder, last.part) >
             std::tie(other.loss, other.last.holder, other.last.part);
    }
  };

  [[nodiscard]] double worth(const Overlap& wish) const { return wish.bytes - price_[wish.holder]; }

  void seat(Rank newcomer) {
    std::priority_queue<Path, std::vector<Path>, std::greater<>> paths;
    std::map<Rank, Path> reached;
    const auto offer = [&](Rank part, double loss) {
      for (const Overlap& wish : wishes_[part]) paths.push({loss - worth(wish), wish});
    };
    offer(newcomer, 0);
    Path path{};
    while (true) {
      path = paths.top();
      paths.pop();
      if (!reached.emplace(path.last.holder, path).second) continue;
      const Overlap& sitting = taken_by_[path.last.holder];
      if (sitting.part == nobody) break;
      offer(sitting.part, path.loss + worth(sitting));
    }
    for (const auto& [seat, way] : reached) price_[seat] += path.loss - way.loss;
    for (Rank seat = path.last.holder; seat != nobody;) {
      taken_by_[seat] = reached.at(seat).last;
      seat = std::exchange(seat_of_[taken_by_[seat].part], seat);
    }
  }

  const std::vector<std::vector<Overlap>>& wishes_;
  std::vector<double> price_;
  std::vector<Overlap> taken_by_;
  Placement seat_of_;
};

Placement best_labels(const std::vector<Overlap>& overlaps, std::span<const double> speeds) {
  const auto ranks = static_cast<Rank>(speeds.size());
  std::vector<std::vector<Overlap>> wishes(ranks);
  for (Rank part = 0; part < ranks; ++part) wishes[part].push_back({part, ranks + part, 0});
  for (const Overlap& overlap : overlaps) {
    if (speeds[overlap.part] == speeds[overlap.holder]) wishes[overlap.part].push_back(overlap);
  }
  Placement labels = Auction(wishes).seat_of_part();

  std::vector<bool> taken(2 * speeds.size());
  for (const Rank label : labels) taken[label] = true;
  std::map<double, std::queue<Rank>> left_by_speed;
  for (Rank rank = 0; rank < ranks; ++rank) {
    if (!taken[rank]) left_by_speed[speeds[rank]].push(rank);
  }
  for (Rank part = 0; part < ranks; ++part) {
    if (labels[part] < ranks) continue;
    labels[part] = left_by_speed[speeds[part]].front();
    left_by_speed[speeds[part]].pop();
  }
  return labels;
}

class Relabelling : public Balancer {
 public:
  Relabelling(std::unique_ptr<Balancer> balancer, const BalancerOptions& options)
      : balancer_(std::move(balancer)), options_(options) {}

  Placement place(const Hypergraph& cells, const Placement& current, std::size_t lifetime_steps) override {
    Placement placement = balancer_->place(cells, current, lifetime_steps);
    std::string own;
    append_list(own, overlaps_of(placement, current, cells.state_bytes));
    const std::vector<std::string> parts = gather_parts(own);
    std::vector<Overlap> overlaps;
    for (const std::string& part : parts)
      std::ranges::copy(ByteReader(part).list<Overlap>(), std::back_inserter(overlaps));

    const std::vector<double>& speeds = options_.speeds_flops_per_s;
    Placement labels = parts.empty() ? Placement(speeds.size()) : best_labels(overlaps, speeds);
    broadcast_ranks(labels);
    for (Rank& rank : placement) rank = labels[rank];
    return placement;
  }

 private:
  std::unique_ptr<Balancer> balancer_;
  const BalancerOptions& options_;
};

}  // namespace

Placement relabel(Placement placement, const Placement& current, std::span<const double> state_bytes,
                  std::span<const double> speeds) {
  const Placement labels = best_labels(overlaps_of(placement, current, state_bytes), speeds);
  for (Rank& rank : placement) rank = labels[rank];
  return placement;
}

std::unique_ptr<Balancer> make_relabelling(std::unique_ptr<Balancer> balancer,
                                           const BalancerOptions& options) {
  return std::make_unique<Relabelling>(std::move(balancer), options);
}

}  // namespace ballast
