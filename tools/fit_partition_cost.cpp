// Fits the cost of balancing to the rows of scripts/time-partitioner, and prints balance/phg_fit.hpp or
// balance/quick_fit.hpp.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "balance/balancer.hpp"
#include "balance/partition_cost.hpp"
#include "replay/timing/network/survey.hpp"
#include "support/csv_reader.hpp"

namespace ballast {
namespace {

constexpr int descent_sweeps = 5000;

/// One timing. Its terms are divided by the time, so the fit is of relative errors and the target is 1.
struct Sample {
  std::string balancer;
  std::string run;  ///< The rebalances of one run are alike, so they are left out together.
  std::vector<double> terms;
};

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Least squares with no negative weight, by coordinate descent.
std::vector<double> fit(const std::vector<Sample>& samples) {
  const std::size_t count = samples.at(0).terms.size();
  std::vector gram(count, std::vector<double>(count));
  std::vector<double> sums(count);
  for (const Sample& sample : samples) {
    for (std::size_t i = 0; i < count; ++i) {
      sums[i] += sample.terms[i];
      for (std::size_t j = 0; j < count; ++j) gram[i][j] += sample.terms[i] * sample.terms[j];
    }
  }
  std::vector<double> weights(count);
  for (int sweep = 0; sweep < descent_sweeps; ++sweep) {
    for (std::size_t i = 0; i < count; ++i) {
      if (gram[i][i] > 0)
        weights[i] = std::max(0.0, weights[i] + (sums[i] - dot(gram[i], weights)) / gram[i][i]);
    }
  }
  return weights;
}

struct HeldOut {
  std::string text;
  /// Nine in ten timings lie within 1 + this times the fit, either way.
  double error_fraction = 0;
};

/// Each sample's error under a fit that did not see its run.
HeldOut held_out(const std::vector<Sample>& samples) {
  std::vector<double> percents;
  std::vector<double> factors;
  for (const Sample& sample : samples) {
    std::vector<Sample> others = samples;
    std::erase_if(others, [&](const Sample& other) { return other.run == sample.run; });
    const double ratio = dot(fit(others), sample.terms);
    percents.push_back(100 * std::abs(ratio - 1));
    factors.push_back(std::max(ratio, 1 / ratio));
  }
  std::ranges::sort(percents);
  std::ranges::sort(factors);
  return {fmt::format("{} timings, held-out error: median {:.0f}%, most {:.0f}%", percents.size(),
                      percents[percents.size() / 2], percents.back()),
          factors[factors.size() * 9 / 10] - 1};
}

using Field = std::function<double(const char*)>;

template <class TermsOf>
std::vector<Sample> read_samples(const char* path, TermsOf terms_of) {
  CsvReader csv(path, std::vector<std::string>{"balancer", "run"},
                "give the output of scripts/time-partitioner");
  const Field field = [&](const char* name) { return csv.number(csv.column(name).value()); };
  std::vector<Sample> samples;
  while (csv.next_row()) {
    const std::string balancer(csv.text(csv.column("balancer").value()));
    const auto [terms, total] = terms_of(balancer, field);
    if (total == 0) continue;
    Sample& sample = samples.emplace_back(Sample{balancer, std::string(csv.text(csv.column("run").value()))});
    for (const double term : terms) sample.terms.push_back(term / total);
  }
  return samples;
}

PartitionSize size_of(std::string_view balancer, const Field& field) {
  return {
      static_cast<std::size_t>(field(balancer_kind(balancer).sight == Sight::agents ? "agents" : "cells")),
      static_cast<std::size_t>(field("pins")), static_cast<std::size_t>(field("ranks"))};
}

auto compute_sample(std::string_view balancer, const Field& field) {
  return std::pair{compute_terms(balancer, size_of(balancer, field)),
                   field("balancing_s") * field("speed_flops_per_s")};
}

auto network_sample(std::string_view balancer, const Field& field) {
  const PartitionNetwork network = partition_network(
      {}, static_cast<std::size_t>(field("cores")), {2 * field("link_latency_s"), field("link_bytes_per_s")},
      {field("loopback_latency_s"), field("loopback_bytes_per_s")});
  return std::pair{network_terms(size_of(balancer, field), network), field("balancing_s")};
}

/// Each rank notes where all cells go, packs, and then unpacks.
auto packing_sample(std::string_view /*balancer*/, const Field& field) {
  const double moved_bytes = field("migrated_bytes");
  const double moved_cells = field("cells") * field("migrated_agents") / field("agents");
  const double held_bytes = moved_bytes > 0 ? field("agents") * moved_bytes / field("migrated_agents") : 0;
  return std::pair{std::array{2 * moved_bytes, 2 * held_bytes, field("ranks") * moved_cells},
                   moved_bytes > 0 ? field("migration_s") * field("ranks") * field("speed_flops_per_s") : 0};
}

void print_packing_fit(const char* compute_path) {
  const std::vector<Sample> packing = read_samples(compute_path, packing_sample);
  const std::vector<double> weights = fit(packing);
  const HeldOut errors = held_out(packing);
  fmt::print("// {}.\ninline constexpr double packing_fit_error_fraction = {:.2f};\n", errors.text,
             errors.error_fraction);
  fmt::print("inline constexpr double packing_flops_per_moved_byte = {:.4g};\n", weights[0]);
  fmt::print("inline constexpr double packing_flops_per_held_byte = {:.4g};\n", weights[1]);
  fmt::print("inline constexpr double announcement_flops_per_moved_cell = {:.4g};\n\n", weights[2]);
}

/// Only PHG has timings of its network.
void print_fit(const char* compute_path, const char* network_path) {
  const bool for_phg = network_path != nullptr;
  fmt::print(
      "#pragma once\n\n// Written by scripts/fit-partition-cost.\n\n#include "
      "\"balance/partition_cost.hpp\"\n\nnamespace ballast {{\n\n");
  fmt::print("inline constexpr std::array {}_fits{{\n", for_phg ? "phg" : "quick");
  for (const BalancerKind& kind : balancer_kinds().subspan(1)) {  // The first is `none`.
    if (is_phg(kind.name) != for_phg) continue;
    std::array samples{read_samples(compute_path, compute_sample),
                       for_phg ? read_samples(network_path, network_sample) : std::vector<Sample>{}};
    for (std::vector<Sample>& part : samples)
      std::erase_if(part, [&](const Sample& sample) { return sample.balancer != kind.name; });
    const HeldOut errors = held_out(samples[0]);
    fmt::print("// Compute: {}.\n", errors.text);
    if (for_phg) fmt::print("// Network: {}.\n", held_out(samples[1]).text);
    fmt::print("PartitionFit{{\"{}\", {{{:.4g}}}, {:.2f}, {{{:.4g}}}}},\n", kind.name,
               fmt::join(fit(samples[0]), ", "), errors.error_fraction,
               fmt::join(for_phg ? fit(samples[1]) : std::vector<double>{}, ", "));
  }
  fmt::print("}};\n\n");
  if (!for_phg) print_packing_fit(compute_path);
  fmt::print("}}  // namespace ballast\n");
}

}  // namespace
}  // namespace ballast

int main(int argc, char** argv) {
  try {
    if (argc != 2 && argc != 3)
      throw std::invalid_argument("usage: fit-partition-cost QUICK.csv, or COMPUTE.csv NETWORK.csv");
    ballast::print_fit(argv[1], argv[2]);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
