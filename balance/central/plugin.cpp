#include "balance/central/plugin.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <cmath>

#include "balance/ballast_balancer.h"

namespace ballast {

bool names_plugin(std::string_view balancer) {
  return balancer.find('/') != std::string_view::npos || balancer.ends_with(".so");
}

Plugin::Plugin(std::string_view path, const Source& source) : path_(path) {
  void* library = dlopen(path_.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) {
    throw InputError(source, fmt::format("cannot load the balancer {}", dlerror()),
                     "name a shared library, built with 'cc -shared -fPIC'");
  }
  place_ = reinterpret_cast<decltype(&ballast_place)>(dlsym(library, "ballast_place"));
  flops_ = reinterpret_cast<decltype(&ballast_place_flops)>(dlsym(library, "ballast_place_flops"));
  if (place_ == nullptr) blame("the library has no function ballast_place");
}

Placement Plugin::place(const Workload& load, const BalancerOptions& options) const {
  const std::size_t ranks = options.speeds_flops_per_s.size();
  std::vector<std::int32_t> xyz;
  std::vector<std::size_t> first_partner{0};
  std::vector<std::uint32_t> partners;
  std::vector<double> partner_bytes;
  for (std::size_t cell = 0; cell < load.size(); ++cell) {
    xyz.insert(xyz.end(), load.cells[cell].begin(), load.cells[cell].end());
    for (const Traffic::Tie& tie : load.traffic[cell]) {
      partners.push_back(tie.cell);
      partner_bytes.push_back(tie.bytes);
    }
    first_partner.push_back(partners.size());
  }
  std::vector<std::uint32_t> hosts(ranks);
  for (std::size_t rank = 0; rank < ranks; ++rank) hosts[rank] = options.network.host_of(rank);
  const ballast_problem problem{load.size(),
                                ranks,
                                xyz.data(),
                                load.work_flops.data(),
                                load.state_bytes.data(),
                                load.current.data(),
                                first_partner.data(),
                                partners.data(),
                                partner_bytes.data(),
                                options.speeds_flops_per_s.data(),
                                hosts.data(),
                                options.tolerance_fraction,
                                load.lifetime_steps,
                                options.seed};

  Placement placement = load.current;
  if (const int status = place_(&problem, placement.data()); status != 0)
    blame(fmt::format("ballast_place failed with the status {}", status));
  for (const Rank rank : placement) {
    if (rank >= ranks)
      blame(fmt::format("ballast_place gave a cell the rank {}, but the last is {}", rank, ranks - 1));
  }
  return placement;
}

double Plugin::flops(const PartitionSize& size) const {
  const double flops = flops_ != nullptr ? flops_(size.cells, size.ranks) : 0;
  if (!std::isfinite(flops) || flops < 0) blame(fmt::format("ballast_place_flops returned {}", flops));
  return flops;
}

void Plugin::blame(const std::string& fault) const {
  throw InputError({path_}, fault, "see ballast_balancer.h for what a balancer must do");
}

}  // namespace ballast
