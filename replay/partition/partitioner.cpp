#include "replay/partition/partitioner.hpp"

#include <algorithm>

#include "balance/collectives.hpp"
#include "balance/first_placement.hpp"
#include "replay/timing/network/survey.hpp"
#include "support/json.hpp"

namespace ballast {
namespace {

/// Deals the vertices out to the ranks that hold them.
std::vector<Hypergraph> parts_of(const Hypergraph& graph, const Placement& current, std::size_t ranks) {
  std::vector<Hypergraph> parts(ranks);
  for (std::uint32_t vertex = 0; vertex < graph.size(); ++vertex) {
    Hypergraph& part = parts[current[vertex]];
    part.ids.push_back(vertex);
    part.work_flops.push_back(graph.work_flops[vertex]);
    if (graph.cells.empty()) continue;  // The vertices are agents.
    part.cells.push_back(graph.cells[vertex]);
    part.state_bytes.push_back(graph.state_bytes[vertex]);
    part.edge_bytes.push_back(graph.edge_bytes[vertex]);
    std::ranges::copy(graph.zone(vertex), std::back_inserter(part.edges.pins));
    part.edges.starts.push_back(static_cast<std::uint32_t>(part.edges.pins.size()));
  }
  for (const Hypergraph::Link& link : graph.links) parts[current[link.from]].links.push_back(link);
  return parts;
}

}  // namespace

Partitioner::Partitioner(const Target& target, const Policy& policy, bool parallel, const StepWindow& window,
                         Machine& machine, SharedCache& answers)
    : target_(target),
      policy_(policy),
      trace_name_(window.trace_name() + window.engine().checksum),
      machine_(machine),
      answers_(answers),
      parallel_(policy.can_rebalance() && parallel),
      options_{target.allocation.speed_of_rank(), policy.tolerance_fraction, policy.seed,
               survey(target, policy, machine), window.engine().bisects_widest},
      circumstances_(policy.balancer + '\0'),
      inner_ranks_(parallel_ ? target.allocation.ranks() : 1),
      balancers_(inner_ranks_.size()) {
  append_bytes(circumstances_, parallel_);
  append_bytes(circumstances_, options_.bisects_as_lammps);
  append_bytes(circumstances_, options_.seed);
  if (balancer_kind(policy.balancer).uses_tolerance)
    append_bytes(circumstances_, options_.tolerance_fraction);
  if (parallel_ || !is_phg(policy.balancer)) circumstances_ += target.machine_key();
  // PHG on one rank sees only how the speeds compare, so its answers serve many platforms.
  const double fastest = std::ranges::max(options_.speeds_flops_per_s);
  for (const double speed : options_.speeds_flops_per_s) append_bytes(circumstances_, speed / fastest);
}

Placement Partitioner::place_first(const Header& header, const Step& first) {
  std::string question = trace_name_ + json_text(policy_to_json(policy_.baseline().essence()));
  append_list(question, options_.speeds_flops_per_s);
  return ByteReader(answers_.recall(question,
                                    [&] {
                                      std::string answer;
                                      append_list(answer, first_placement(header, first, policy_,
                                                                          options_.speeds_flops_per_s));
                                      return answer;
                                    }))
      .list<Rank>();
}

Partitioner::Result Partitioner::place(const Hypergraph& graph, const Placement& current,
                                       std::size_t lifetime_steps, std::span<const std::size_t> sums) {
  std::string question = circumstances_;
  const auto ask = [&](const auto&... lists) { (append_list(question, lists), ...); };
  ask(graph.cells, graph.edges.starts, graph.edges.pins, graph.links, graph.work_flops, graph.state_bytes,
      graph.edge_bytes, current);
  append_bytes(question, lifetime_steps);
  for (const std::size_t length : sums) append_bytes(question, length);
  // With profiles, the messages' time depends on the date.
  if (target_.platform.has_profiles && parallel_) append_bytes(question, Machine::clock_s());

  const std::string answer = answers_.recall(question, [&] {
    const Result found = run_balancer(graph, current, lifetime_steps, sums);
    std::string bytes;
    append_list(bytes, found.placement);
    append_list(bytes, found.messages_s);
    return bytes;
  });
  ByteReader reader(answer);
  Result result{reader.list<Rank>(), reader.list<double>()};

  const std::string& balancer = policy_.balancer;
  const PartitionSize size{graph.size(), graph.pins(), options_.speeds_flops_per_s.size()};
  if (!parallel_)
    result.messages_s.assign(size.ranks, partition_network_s(balancer, size, options_.network.typical));
  result.flops = balancer_flops(balancer, size);
  return result;
}

Partitioner::Result Partitioner::run_balancer(const Hypergraph& graph, const Placement& current,
                                              std::size_t lifetime_steps, std::span<const std::size_t> sums) {
  // Setting up is not timed: which call comes first depends on what other replays have answered.
  if (!balancers_[0])
    inner_ranks_.run([&](Rank rank) { balancers_[rank] = make_balancer(policy_.balancer, options_); });
  Result result{current};
  if (!parallel_) {
    inner_ranks_.run([&](Rank) { result.placement = balancers_[0]->place(graph, current, lifetime_steps); });
    return result;
  }
  const std::vector<Hypergraph> parts = parts_of(graph, current, inner_ranks_.size());
  const auto place_own = [&](Rank rank) {
    for (const std::size_t length : sums) {
      std::vector<double> values(length);
      sum_over_ranks(values);
    }
    const Hypergraph& part = parts[rank];
    const Placement placed = balancers_[rank]->place(part, Placement(part.size(), rank), lifetime_steps);
    for (std::size_t i = 0; i < part.size(); ++i) result.placement[part.ids[i]] = placed[i];
  };
  MessageTimer timer(
      target_.allocation, target_.platform.network,
      [&](std::uint32_t from, std::uint32_t to) -> const Path& { return machine_.path(from, to); });
  CallFeed feed(timer);
  inner_ranks_.run(place_own, &feed);
  result.messages_s = feed.finish();
  return result;
}

}  // namespace ballast
