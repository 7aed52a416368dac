#include "balance/zoltan_balancers.hpp"

#include <fmt/core.h>
#include <zoltan.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace ballast {
namespace {

/// Zoltan takes weights as floats and sizes as ints, so both are scaled to have these largest values.
constexpr double heaviest_weight = 1000;
constexpr double largest_size = 1e6;
/// PHG stacks up weightless vertices at random, and divides by zero if all are.
constexpr double lightest_weight = 1e-4;

/// What Zoltan's callbacks read.
struct Problem {
  const Hypergraph& graph;
  const Placement& current;
  double weight_per_flop = 0;
  double size_per_byte = 0;
  bool any_cells = false;
  int dimensions = 2;
  /// Links are edges too, numbered after the cells' zones.
  ZOLTAN_ID_TYPE first_link_id = 0;

  [[nodiscard]] ZOLTAN_ID_TYPE edge_id(std::size_t edge) const {
    return edge < graph.size() ? graph.ids[edge]
                               : first_link_id + static_cast<ZOLTAN_ID_TYPE>(edge - graph.size());
  }

  [[nodiscard]] double size_of(double bytes) const { return std::max(1.0, size_per_byte * bytes); }
};

const Problem& problem_of(void* data, int* error) {
  *error = ZOLTAN_OK;
  return *static_cast<const Problem*>(data);
}

int count_vertices(void* data, int* error) { return static_cast<int>(problem_of(data, error).graph.size()); }

void list_vertices(void* data, int, int, ZOLTAN_ID_PTR global_ids, ZOLTAN_ID_PTR local_ids, int,
                   float* weights, int* error) {
  const Problem& problem = problem_of(data, error);
  for (std::size_t i = 0; i < problem.graph.size(); ++i) {
    global_ids[i] = problem.graph.ids[i];
    local_ids[i] = static_cast<ZOLTAN_ID_TYPE>(i);
    weights[i] =
        static_cast<float>(std::max(lightest_weight, problem.weight_per_flop * problem.graph.work_flops[i]));
  }
}

// NOLINTBEGIN(readability-non-const-parameter): Zoltan fixes these signatures.
void list_parts(void* data, int, int, int count, ZOLTAN_ID_PTR, ZOLTAN_ID_PTR local_ids, int* parts,
                int* error) {
  const Problem& problem = problem_of(data, error);
  for (int i = 0; i < count; ++i) parts[i] = static_cast<int>(problem.current[local_ids[i]]);
}

void list_sizes(void* data, int, int, int count, ZOLTAN_ID_PTR, ZOLTAN_ID_PTR local_ids, int* sizes,
                int* error) {
  const Problem& problem = problem_of(data, error);
  for (int i = 0; i < count; ++i)
    sizes[i] = static_cast<int>(problem.size_of(problem.graph.state_bytes[local_ids[i]]));
}

void list_positions(void* data, int, int, int count, ZOLTAN_ID_PTR, ZOLTAN_ID_PTR local_ids, int dimensions,
                    double* coordinates, int* error) {
  const Problem& problem = problem_of(data, error);
  for (int i = 0; i < count; ++i)
    std::copy_n(problem.graph.cells[local_ids[i]].begin(), dimensions, coordinates + i * dimensions);
}
// NOLINTEND(readability-non-const-parameter)

int count_dimensions(void* data, int* error) { return problem_of(data, error).dimensions; }

void count_edges(void* data, int* edges, int* error) {
  const Hypergraph& graph = problem_of(data, error).graph;
  *edges = static_cast<int>(graph.size() + graph.links.size());
}

void count_pins(void* data, int* edges, int* pins, int* format, int* error) {
  count_edges(data, edges, error);
  *pins = static_cast<int>(problem_of(data, error).graph.pins());
  *format = ZOLTAN_COMPRESSED_EDGE;
}

void list_pins(void* data, int, int edges, int, int, ZOLTAN_ID_PTR edge_ids, int* starts, ZOLTAN_ID_PTR pins,
               int* error) {
  const Problem& problem = problem_of(data, error);
  const Hypergraph& graph = problem.graph;
  for (int edge = 0; edge < edges; ++edge) edge_ids[edge] = problem.edge_id(edge);
  starts = std::copy_n(graph.edges.starts.begin(), graph.size(), starts);
  ZOLTAN_ID_PTR next_pin = std::ranges::copy(graph.edges.pins, pins).out;
  for (const Hypergraph::Link& link : graph.links) {
    *starts++ = static_cast<int>(next_pin - pins);
    *next_pin++ = link.from;
    *next_pin++ = link.to;
  }
}

void list_edge_weights(void* data, int, int, int edges, int, ZOLTAN_ID_PTR global_ids,
                       ZOLTAN_ID_PTR local_ids, float* weights, int* error) {
  const Problem& problem = problem_of(data, error);
  const Hypergraph& graph = problem.graph;
  for (std::size_t i = 0; std::cmp_less(i, edges); ++i) {
    global_ids[i] = problem.edge_id(i);
    local_ids[i] = static_cast<ZOLTAN_ID_TYPE>(i);
    weights[i] = static_cast<float>(
        problem.size_of(i < graph.size() ? graph.edge_bytes[i] : graph.links[i - graph.size()].bytes));
  }
}

/// The problem with the same scales on every rank.
Problem scaled_problem(const Hypergraph& graph, const Placement& current) {
  struct Most {
    double flops = 0;
    double bytes = 0;
    double cells = 0;
    double links = 0;
    double depth = 0;
  };
  Most own{.links = static_cast<double>(graph.links.size())};
  for (std::size_t i = 0; i < graph.size(); ++i) {
    own = {std::max(own.flops, graph.work_flops[i]),
           std::max({own.bytes, graph.state_bytes[i], graph.edge_bytes[i]}),
           std::max(own.cells, graph.ids[i] + 1.0), own.links,
           std::max<double>(own.depth, std::abs(graph.cells[i][2]))};
  }
  for (const Hypergraph::Link& link : graph.links) own.bytes = std::max(own.bytes, link.bytes);
  Most most;
  MPI_Allreduce(&own, &most, sizeof(Most) / sizeof(double), MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  double links_up_to_own = 0;
  if (most.links > 0) MPI_Scan(&own.links, &links_up_to_own, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  return {graph,
          current,
          most.flops > 0 ? heaviest_weight / most.flops : 0,
          most.bytes > 0 ? largest_size / most.bytes : 0,
          most.cells > 0,
          most.depth > 0 ? 3 : 2,
          static_cast<ZOLTAN_ID_TYPE>(most.cells + links_up_to_own - own.links)};
}

/// One of the two lists that Zoltan_LB_Partition allocates.
struct ChangeList {
  ChangeList() = default;
  ChangeList(const ChangeList&) = delete;
  ChangeList& operator=(const ChangeList&) = delete;
  ~ChangeList() { Zoltan_LB_Free_Part(&global_ids, &local_ids, &processes, &parts); }

  int count = 0;
  ZOLTAN_ID_PTR global_ids = nullptr;
  ZOLTAN_ID_PTR local_ids = nullptr;
  int* processes = nullptr;
  int* parts = nullptr;
};

class ZoltanBalancer : public Balancer {
 public:
  /// `approach` is PHG's. A geometric method has none.
  ZoltanBalancer(const char* method, const char* approach, const BalancerOptions& options)
      : geometric_(approach == nullptr), seed_(static_cast<int>(options.seed % INT32_MAX)) {
    float version = 0;
    if (Zoltan_Initialize(0, nullptr, &version) == ZOLTAN_OK) zoltan_ = Zoltan_Create(MPI_COMM_WORLD);
    if (zoltan_ == nullptr) throw std::runtime_error("Zoltan does not start");
    set("DEBUG_LEVEL", 0);
    set("LB_METHOD", method);
    if (geometric_) {
      set("REMAP", 0);
      set("IMBALANCE_TOL", 1e9);  // They cut as evenly as they can, and only report against this.
    } else {
      set("HYPERGRAPH_PACKAGE", "PHG");
      set("LB_APPROACH", approach);
      set("IMBALANCE_TOL", 1 + options.tolerance_fraction);
    }
    set("NUM_GLOBAL_PARTS", options.speeds_flops_per_s.size());
    set("OBJ_WEIGHT_DIM", 1);
    set("EDGE_WEIGHT_DIM", 1);
    set("RETURN_LISTS", "EXPORT");  // "PARTS" fails on an empty rank when nothing moves.

    set_part_sizes(options.speeds_flops_per_s);
  }
  ZoltanBalancer(const ZoltanBalancer&) = delete;
  ZoltanBalancer& operator=(const ZoltanBalancer&) = delete;
  ~ZoltanBalancer() override { Zoltan_Destroy(&zoltan_); }

  Placement place(const Hypergraph& cells, const Placement& current, std::size_t lifetime_steps) override {
    Problem problem = scaled_problem(cells, current);
    if (!problem.any_cells) return current;
    describe(&problem);
    // A cut edge costs its bytes in every step; a moved cell costs its bytes once.
    if (!geometric_) set("PHG_REPART_MULTIPLIER", lifetime_steps);
    set("SEED", seed_);

    int changed = 0;
    int global_id_words = 0;
    int local_id_words = 0;
    ChangeList in;
    ChangeList out;
    const int status = Zoltan_LB_Partition(
        zoltan_, &changed, &global_id_words, &local_id_words, &in.count, &in.global_ids, &in.local_ids,
        &in.processes, &in.parts, &out.count, &out.global_ids, &out.local_ids, &out.processes, &out.parts);
    if (status != ZOLTAN_OK && status != ZOLTAN_WARN) throw std::runtime_error("Zoltan failed to partition");
    Placement placement = current;
    for (int i = 0; i < out.count; ++i) placement[out.local_ids[i]] = static_cast<Rank>(out.parts[i]);
    return placement;
  }

 private:
  template <class Value>
  void set(const char* parameter, const Value& value) {
    if (Zoltan_Set_Param(zoltan_, parameter, fmt::format("{}", value).c_str()) != ZOLTAN_OK) {
      throw std::runtime_error(fmt::format("Zoltan refuses {} = {}", parameter, value));
    }
  }

  void set_part_sizes(const std::vector<double>& speeds) {
    const auto [slowest, fastest] = std::ranges::minmax(speeds);
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (slowest == fastest) return;
    set("REMAP", 0);  // Relabelled parts would land on ranks of the wrong speed.
    if (rank != 0) return;
    std::vector<int> parts(speeds.size());
    std::iota(parts.begin(), parts.end(), 0);
    std::vector<int> weight_indices(speeds.size(), 0);
    std::vector<float> sizes;
    sizes.reserve(speeds.size());
    for (const double speed : speeds) sizes.push_back(static_cast<float>(speed / fastest));
    Zoltan_LB_Set_Part_Sizes(zoltan_, 1, static_cast<int>(parts.size()), parts.data(), weight_indices.data(),
                             sizes.data());
  }

  void describe(Problem* problem) {
    Zoltan_Set_Num_Obj_Fn(zoltan_, count_vertices, problem);
    Zoltan_Set_Obj_List_Fn(zoltan_, list_vertices, problem);
    Zoltan_Set_Part_Multi_Fn(zoltan_, list_parts, problem);
    if (geometric_) {
      Zoltan_Set_Num_Geom_Fn(zoltan_, count_dimensions, problem);
      Zoltan_Set_Geom_Multi_Fn(zoltan_, list_positions, problem);
      return;
    }
    Zoltan_Set_Obj_Size_Multi_Fn(zoltan_, list_sizes, problem);
    Zoltan_Set_HG_Size_CS_Fn(zoltan_, count_pins, problem);
    Zoltan_Set_HG_CS_Fn(zoltan_, list_pins, problem);
    Zoltan_Set_HG_Size_Edge_Wts_Fn(zoltan_, count_edges, problem);
    Zoltan_Set_HG_Edge_Wts_Fn(zoltan_, list_edge_weights, problem);
  }

  bool geometric_;
  int seed_;
  Zoltan_Struct* zoltan_ = nullptr;
};

}  // namespace

std::unique_ptr<Balancer> make_phg_repartition(const BalancerOptions& options) {
  return std::make_unique<ZoltanBalancer>("HYPERGRAPH", "REPARTITION", options);
}

std::unique_ptr<Balancer> make_phg_partition(const BalancerOptions& options) {
  return std::make_unique<ZoltanBalancer>("HYPERGRAPH", "PARTITION", options);
}

std::unique_ptr<Balancer> make_phg_refine(const BalancerOptions& options) {
  return std::make_unique<ZoltanBalancer>("HYPERGRAPH", "REFINE", options);
}

std::unique_ptr<Balancer> make_rcb(const BalancerOptions& options) {
  return std::make_unique<ZoltanBalancer>("RCB", nullptr, options);
}

std::unique_ptr<Balancer> make_rib(const BalancerOptions& options) {
  return std::make_unique<ZoltanBalancer>("RIB", nullptr, options);
}

std::unique_ptr<Balancer> make_hsfc(const BalancerOptions& options) {
  return std::make_unique<ZoltanBalancer>("HSFC", nullptr, options);
}

std::string zoltan_version() { return fmt::format("{:.2f}", ZOLTAN_VERSION_NUMBER); }

}  // namespace ballast
