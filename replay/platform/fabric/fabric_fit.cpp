#include "replay/platform/fabric/fabric_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "support/text.hpp"

namespace ballast {
namespace {

using Kind = BenchmarkTable::Kind;
using Tables = std::vector<const BenchmarkTable*>;

/// From here on, a collective's time is that of its bytes.
constexpr double least_bulk_bytes = 16384;
/// No network is quicker than the first, and no shared memory slower than the second.
constexpr double least_network_latency_s = 0.7e-6;
constexpr double most_memory_latency_s = 1.5e-6;
/// As makers of RDMA networks give it, with one switch.
constexpr double usual_latency_s = 1.2e-6;
constexpr double least_tcp_latency_s = 20e-6;
constexpr double least_rdma_bytes_per_s = 1e9;

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

Curve median_curve(const Tables& tables) {
  std::map<double, std::vector<double>> by_bytes;
  for (const BenchmarkTable* table : tables) {
    for (const auto& [bytes, seconds] : table->seconds) by_bytes[bytes].push_back(seconds);
  }
  Curve curve;
  for (const auto& [bytes, times_s] : by_bytes) curve.emplace_back(bytes, median(times_s));
  return curve;
}

/// A ping-pong does not say where its two ranks were. On full nodes they are neighbours.
bool stays_in_node(const BenchmarkTable& table, std::size_t cores_per_node) {
  const std::string name = canonical_name(std::filesystem::path(table.source.file).filename().string());
  const auto says = [&](const char* word) { return name.find(word) != std::string::npos; };
  if (says("internode") || says("inter_node")) return false;
  const bool may_be_neighbours =
      says("intra") || says("_1node") ||
      (cores_per_node > 1 && table.waiting_ranks + 2 >= cores_per_node && table.waiting_ranks > 0);
  return latency_s(table.seconds) < (may_be_neighbours ? most_memory_latency_s : least_network_latency_s);
}

class Fitter {
 public:
  Fitter(std::span<const BenchmarkTable> tables, std::size_t cores_per_node)
      : tables_(tables), cores_(cores_per_node) {}

  FittedFabric fit(std::size_t nodes) {
    const Curve within = median_curve(use("a ping-pong within a node", [&](const BenchmarkTable& table) {
      return table.kind == Kind::ping_pong && stays_in_node(table, cores_);
    }));
    const Curve between = median_curve(use("a ping-pong between nodes", [&](const BenchmarkTable& table) {
      return table.kind == Kind::ping_pong && !stays_in_node(table, cores_);
    }));
    fitted_.fabric = fabric_of_ping_pongs(within, between);
    if (!between.empty() || nodes > 1 || within.empty()) fit_link(between, !within.empty());
    fit_crowded_memory(within.empty());
    if (const double largest = between.empty() ? HUGE_VAL : between.back().first;
        largest < 4 * least_bulk_bytes)
      fitted_.assumptions.insert(
          fitted_.assumptions.begin(),
          fmt::format("The ping-pong ends at {:.0f} bytes, so the time of larger messages is a guess.",
                      largest));
    for (const BenchmarkTable& table : tables_) roles_.try_emplace(&table, "not used");
    list_readings();
    return fitted_;
  }

 private:
  template <class Test>
  Tables use(const char* role, Test suits) {
    Tables chosen;
    for (const BenchmarkTable& table : tables_) {
      if (!suits(table)) continue;
      chosen.push_back(&table);
      roles_[&table] = role;
    }
    return chosen;
  }

  /// `copies` of the message's bytes pass in each call.
  static void add_bulk_rates(const BenchmarkTable& table, double copies, std::vector<double>& rates) {
    for (const auto& [bytes, seconds] : table.seconds) {
      if (bytes >= least_bulk_bytes) rates.push_back(copies * bytes / seconds);
    }
  }

  /// From the all-to-all on the fewest full nodes, or 0.
  double alltoall_bytes_per_s() {
    const auto crosses = [&](const BenchmarkTable& table) {
      return table.kind == Kind::alltoall && table.ranks > cores_ && table.ranks % cores_ == 0 &&
             table.waiting_ranks % cores_ == 0;
    };
    std::size_t ranks = SIZE_MAX;
    for (const BenchmarkTable& table : tables_) ranks = crosses(table) ? std::min(ranks, table.ranks) : ranks;
    std::vector<double> rates;
    for (const BenchmarkTable* table :
         use("a node's rate", [&](const BenchmarkTable& one) { return crosses(one) && one.ranks == ranks; }))
      add_bulk_rates(*table, static_cast<double>(cores_ * (ranks - cores_)), rates);
    return rates.empty() ? 0 : median(rates);
  }

  void fit_link(const Curve& between, bool has_ping_pong_within) {
    Fabric& fabric = fitted_.fabric;
    const Curve stream = median_curve(
        use("one pair's rate", [](const BenchmarkTable& table) { return table.kind == Kind::stream; }));
    fabric.crowded_s = median_curve(
        use("a node's rate", [](const BenchmarkTable& table) { return table.kind == Kind::crowded_stream; }));
    double bytes_per_s = fabric.crowded_s.empty() ? alltoall_bytes_per_s() : 0;
    for (const Curve& curve : {stream, fabric.crowded_s}) {
      for (const auto& [bytes, seconds] : curve) bytes_per_s = std::max(bytes_per_s, bytes / seconds);
    }
    if (between.empty() && bytes_per_s == 0) refuse_without_network(has_ping_pong_within);
    if (between.empty()) {
      fabric.one_way_s = plain_curve(usual_latency_s, bytes_per_s, least_bulk_bytes);
      fabric.bytes_per_s = bytes_per_s;
      fitted_.assumptions.push_back(
          fmt::format("No ping-pong crossed the network, so its latency is assumed to be {:g} us.",
                      1e6 * usual_latency_s));
    } else if (bytes_per_s == 0) {
      fitted_.assumptions.emplace_back(
          "A node is taken to send no faster than one message goes; osu_mbw_mr would tell.");
    }
    fabric.bytes_per_s = std::max(fabric.bytes_per_s, bytes_per_s);
    if (!stream.empty() && stream[0].first <= 64)
      fabric.send_s = std::min(seconds_at(stream, 8),
                               std::ranges::min(fabric.one_way_s, {}, &Curve::value_type::second).second / 4);
  }

  [[noreturn]] void refuse_without_network(bool has_ping_pong_within) const {
    const auto ping_pong = std::ranges::find(tables_, Kind::ping_pong, &BenchmarkTable::kind);
    throw InputError(
        has_ping_pong_within ? ping_pong->source : tables_[0].source,
        has_ping_pong_within ? fmt::format("this ping-pong takes {:.2g} us, so it stayed within a node and "
                                           "says nothing of the network",
                                           1e6 * latency_s(ping_pong->seconds))
                             : "none of these tables gives the network's latency or rate",
        "add the output of osu_latency or IMB's PingPong, run with one rank on each of two nodes");
  }

  void fit_crowded_memory(bool lacks_ping_pong) {
    std::vector<double> rates;
    for (const BenchmarkTable* table : use("a full node's shared memory", [&](const BenchmarkTable& one) {
           return one.kind >= Kind::ring && one.ranks == cores_ && cores_ > 1;
         }))
      add_bulk_rates(*table, table->kind == Kind::ring ? 1 : static_cast<double>(cores_ - 1), rates);
    if (!rates.empty()) fitted_.fabric.memory.core_bytes_per_s = median(rates);
    if (rates.empty() && lacks_ping_pong && cores_ > 1)
      fitted_.assumptions.emplace_back("Messages within a node take what is usual, as none was timed.");
  }

  void list_readings() {
    std::map<std::pair<std::string, std::string>, std::size_t> counts;
    for (const auto& [table, role] : roles_) ++counts[{table->source.file, role}];
    for (const auto& [file_and_role, count] : counts)
      fitted_.readings.push_back(
          fmt::format("{}: {}, {}", file_and_role.first, count_of(count, "table"), file_and_role.second));
  }

  std::span<const BenchmarkTable> tables_;
  std::size_t cores_;
  std::map<const BenchmarkTable*, const char*> roles_;
  FittedFabric fitted_;
};

}  // namespace

FittedFabric fit_fabric(std::span<const BenchmarkTable> tables, std::size_t nodes,
                        std::size_t cores_per_node) {
  return Fitter(tables, cores_per_node).fit(nodes);
}

Fabric fabric_of_ping_pongs(const Curve& within_node, const Curve& between_nodes) {
  Fabric fabric{between_nodes.empty() ? within_node : between_nodes};
  if (fabric.one_way_s.empty())
    fabric.one_way_s = plain_curve(fabric.memory.latency_s, fabric.memory.pair_bytes_per_s, least_bulk_bytes);
  fabric.bytes_per_s = std::max(1.0, best_bytes_per_s(fabric.one_way_s));
  fabric.is_tcp = !between_nodes.empty() && (latency_s(between_nodes) >= least_tcp_latency_s ||
                                             fabric.bytes_per_s < least_rdma_bytes_per_s);
  if (within_node.empty()) return fabric;
  fabric.memory.latency_s = latency_s(within_node);
  fabric.memory.pair_bytes_per_s = std::max(1.0, best_bytes_per_s(within_node));
  fabric.memory.core_bytes_per_s = std::min(fabric.memory.core_bytes_per_s, fabric.memory.pair_bytes_per_s);
  return fabric;
}

}  // namespace ballast
