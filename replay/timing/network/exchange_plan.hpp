#pragma once

// From messages to flows.

#include <functional>
#include <vector>

#include "replay/platform/allocation.hpp"
#include "replay/steps/stage.hpp"
#include "replay/timing/network/route.hpp"

namespace ballast {

/// How finely the network is simulated. docs/method.md gives the errors.
enum class NetworkDetail { merged, exact, folded };

/// How one exchange's messages become SimGrid flows. Times count from the moment their rank starts sending.
struct ExchangePlan {
  /// Messages of one sender that arrive together, when the last of their flows ends.
  struct Bundle {
    std::uint32_t first_message = 0;
    std::uint32_t end_message = 0;
    std::uint32_t first_flow = 0;
    std::uint32_t end_flow = 0;
    /// Means over its messages, by bytes.
    double overhead_s = 0;
    double latency_s = 0;
  };
  struct Flow {
    std::uint32_t to_host = 0;
    double wire_bytes = 0;  ///< Scaled by SMPI's bandwidth factors.
    double weight = 1;      ///< How many messages it stands for.
  };

  /// A message's times if it had the network to itself.
  struct Alone {
    double overhead_s = 0;  ///< Of its own send and those before it.
    double latency_s = 0;
    double transfer_s = 0;
    double wire_bytes = 0;
    bool contended = false;
    bool can_merge = false;
  };

  std::vector<Alone> alone;
  /// In the order of the messages. One on an uncontended route has no flows.
  std::vector<Bundle> bundles;
  std::vector<Flow> flows;
  /// For each rank: where its bundles start, with one entry more; and how long its sends keep it busy.
  std::vector<std::uint32_t> first_bundle;
  std::vector<double> sending_s;
  /// Events closer than this may be taken as one.
  double resolution_s = 0;
  bool folded = false;
};

class ExchangePlanner {
 public:
  using RouteOf = std::function<Route(std::uint32_t from_host, std::uint32_t to_host)>;

  ExchangePlanner(const Allocation& allocation, const NetworkSettings& network, NetworkDetail detail,
                  RouteOf route_of, bool has_own_solver = false);

  /// `messages` are sorted by sender, then by receiver.
  [[nodiscard]] ExchangePlan plan(const std::vector<Message>& messages, std::uint64_t extra_hops = 0) const;

  [[nodiscard]] const Overheads& overheads_of(Rank rank) const { return *overheads_of_rank_[rank]; }

 private:
  void bundle(const std::vector<Message>& messages, bool merge, ExchangePlan& plan) const;
  [[nodiscard]] bool is_dense(const std::vector<Message>& messages) const;
  void fold(const std::vector<Message>& messages, ExchangePlan& plan) const;
  [[nodiscard]] double resolution_s(const std::vector<Message>& messages, const ExchangePlan& plan) const;

  const NetworkSettings& network_;
  NetworkDetail detail_;
  bool has_own_solver_;
  RouteOf route_of_;
  std::vector<std::uint32_t> host_of_rank_;
  std::vector<const Overheads*> overheads_of_rank_;
  std::vector<std::size_t> cluster_of_host_;
  /// Runs of hosts within one cluster, for folding: each host's run, and where the runs start.
  std::vector<std::uint32_t> group_of_host_;
  std::vector<std::uint32_t> group_starts_;
};

}  // namespace ballast
