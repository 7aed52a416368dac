#include "replay/timing/energy.hpp"

#include <fmt/format.h>
#include <simgrid/plugins/energy.h>

#include <algorithm>
#include <simgrid/s4u/Engine.hpp>
#include <simgrid/s4u/Exec.hpp>
#include <simgrid/s4u/Host.hpp>

#include "replay/platform/simgrid_loader.hpp"
#include "replay/platform/simgrid_versions.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

namespace s4u = simgrid::s4u;

/// The hosts without their network. A core does one flop a second, so that work is time.
PlatformFile bare_hosts(const Allocation& allocation) {
  PlatformFile platform{.name = "wattage_per_state"};
  platform.xml =
      R"(<?xml version='1.0'?><!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd"><platform version="4.1"><zone id="all" routing="None">)";
  for (const UsedHost& host : allocation.hosts) {
    platform.xml +=
        fmt::format(R"(<host id="{}" speed="1f" core="{}"><prop id="wattage_per_state" value="{}"/></host>)",
                    xml_escaped(host.name), host.cores, xml_escaped(host.wattage));
  }
  platform.xml += "</zone></platform>";
  return platform;
}

}  // namespace

bool has_wattage(const Allocation& allocation) {
  return std::ranges::none_of(allocation.hosts, [](const UsedHost& host) { return host.wattage.empty(); });
}

double energy_j(const Allocation& allocation, const std::function<void(const StepSink&)>& play) {
  sg_host_energy_plugin_init();
  const std::vector<s4u::Host*> hosts = start_simgrid(bare_hosts(allocation));
  s4u::Engine::set_config(simgrid_names::work_precision, 1e-12);
  const s4u::Engine& engine = *s4u::Engine::get_instance();
  const std::vector<std::uint32_t> host_of_rank = allocation.host_of_rank();

  std::vector<s4u::ExecPtr> work;
  play([&](const StepRecord& step, std::span<const RankRecord> ranks) {
    const double end_s = step.ranks.end_s;
    const double step_s = end_s - s4u::Engine::get_clock();
    if (step_s <= 0) return;
    std::erase_if(
        work, [](const s4u::ExecPtr& done) { return done->get_state() == s4u::Activity::State::FINISHED; });
    for (Rank rank = 0; rank < ranks.size(); ++rank) {
      const UsedHost& host = allocation.hosts[host_of_rank[rank]];
      const double core_share =
          std::min(1.0, static_cast<double>(host.cores) / static_cast<double>(host.ranks));
      const double busy_s =
          std::min(step_s, ranks[rank].time[Activity::compute] + ranks[rank].time.rebalance_s());
      if (busy_s <= 0) continue;
      work.push_back(
          s4u::Exec::init()->set_flops_amount(core_share * busy_s)->set_host(hosts[host_of_rank[rank]]));
      work.back()->start();
    }
    engine.run_until(end_s);
  });

  double used_j = 0;
  for (const s4u::Host* host : hosts) used_j += sg_host_get_consumed_energy(host);
  return used_j;
}

}  // namespace ballast
