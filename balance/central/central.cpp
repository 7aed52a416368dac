#include "balance/central/central.hpp"

#include <algorithm>
#include <numeric>

#include "balance/collectives.hpp"
#include "support/bytes.hpp"

namespace ballast {
namespace {

struct Vertex {
  std::uint32_t id;
  Rank rank;
  CellId cell;
  std::uint32_t pins;
  double work_flops;
  double state_bytes;
  double edge_bytes;
};

std::string pack(const Hypergraph& graph, const Placement& current) {
  std::vector<Vertex> vertices;
  for (std::size_t i = 0; i < graph.size(); ++i) {
    vertices.push_back({graph.ids[i], current[i], graph.cells[i],
                        static_cast<std::uint32_t>(graph.zone(i).size()), graph.work_flops[i],
                        graph.state_bytes[i], graph.edge_bytes[i]});
  }
  std::string bytes;
  append_list(bytes, vertices);
  append_list(bytes, graph.edges.pins);
  append_list(bytes, graph.links);
  return bytes;
}

/// Fills `ids_of_rank` with the ids that each part held.
Workload unpack(const std::vector<std::string>& parts, std::vector<Placement>& ids_of_rank) {
  std::vector<Vertex> vertices;
  std::vector<Hypergraph::Link> near;
  std::vector<Hypergraph::Link> linked;
  for (const std::string& part : parts) {
    ByteReader reader(part);
    const std::vector<Vertex> own = reader.list<Vertex>();
    const std::vector<std::uint32_t> pins = reader.list<std::uint32_t>();
    std::ranges::copy(reader.list<Hypergraph::Link>(), std::back_inserter(linked));
    Placement& ids = ids_of_rank.emplace_back();
    auto pin = pins.begin();
    for (const Vertex& vertex : own) {
      ids.push_back(vertex.id);
      vertices.push_back(vertex);
      for (std::uint32_t i = 0; i < vertex.pins; ++i, ++pin) {
        if (*pin != vertex.id) near.push_back({vertex.id, *pin, vertex.edge_bytes / (vertex.pins - 1)});
      }
    }
  }

  std::ranges::sort(vertices, {}, &Vertex::id);
  Workload load;
  for (const Vertex& vertex : vertices) {
    load.cells.push_back(vertex.cell);
    load.work_flops.push_back(vertex.work_flops);
    load.state_bytes.push_back(vertex.state_bytes);
    load.current.push_back(vertex.rank);
  }
  load.near = Traffic(load.size(), near);
  load.linked = Traffic(load.size(), linked);
  near.insert(near.end(), linked.begin(), linked.end());
  load.traffic = linked.empty() ? load.near : Traffic(load.size(), near);
  return load;
}

class Central : public Balancer {
 public:
  Central(Strategy strategy, const BalancerOptions& options)
      : strategy_(std::move(strategy)), options_(options) {}

  Placement place(const Hypergraph& cells, const Placement& current, std::size_t lifetime_steps) override {
    std::vector<Placement> answers;
    Workload load = unpack(gather_parts(pack(cells, current)), answers);
    load.lifetime_steps = lifetime_steps;
    const bool has_choice = load.size() > 0 && options_.speeds_flops_per_s.size() > 1;
    const Placement placement = has_choice ? strategy_(load, options_) : load.current;
    for (Placement& answer : answers) {
      for (Rank& entry : answer) entry = placement[entry];
    }
    return scatter_ranks(answers, cells.size());
  }

 private:
  Strategy strategy_;
  const BalancerOptions& options_;
};

}  // namespace

Traffic::Traffic(std::size_t cells, std::span<const Hypergraph::Link> links) : starts_{0} {
  std::vector<std::size_t> next_slot(cells + 1);
  for (const Hypergraph::Link& link : links) {
    ++next_slot[link.from + 1];
    ++next_slot[link.to + 1];
  }
  std::partial_sum(next_slot.begin(), next_slot.end(), next_slot.begin());
  std::vector<Tie> halves(2 * links.size());
  for (const Hypergraph::Link& link : links) {
    halves[next_slot[link.from]++] = {link.to, link.bytes};
    halves[next_slot[link.to]++] = {link.from, link.bytes};
  }
  for (std::size_t cell = 0, first = 0; cell < cells; first = next_slot[cell++]) {
    const std::span row(halves.data() + first, halves.data() + next_slot[cell]);
    std::ranges::sort(row, {}, [](const Tie& tie) { return std::pair{tie.cell, tie.bytes}; });
    for (const Tie& half : row) {
      if (ties_.size() == starts_.back() || ties_.back().cell != half.cell) ties_.push_back({half.cell, 0});
      ties_.back().bytes += half.bytes;
    }
    starts_.push_back(ties_.size());
  }
}

std::vector<std::uint32_t> Workload::heaviest_first() const {
  std::vector<std::uint32_t> order(size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater{}, [&](std::uint32_t cell) { return work_flops[cell]; });
  return order;
}

double Workload::even_s(std::span<const double> speeds) const {
  return std::accumulate(work_flops.begin(), work_flops.end(), 0.0) /
         std::accumulate(speeds.begin(), speeds.end(), 0.0);
}

std::unique_ptr<Balancer> make_central(Strategy strategy, const BalancerOptions& options) {
  return std::make_unique<Central>(std::move(strategy), options);
}

}  // namespace ballast
