#include "replay/timing/network/machine.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <simgrid/kernel/resource/Action.hpp>
#include <simgrid/kernel/resource/Model.hpp>
#include <simgrid/s4u.hpp>
#include <unordered_map>
#include <utility>

#include "replay/platform/simgrid_loader.hpp"
#include "replay/platform/simgrid_versions.hpp"
#include "replay/timing/network/fluid_network.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

namespace s4u = simgrid::s4u;
namespace resource = simgrid::kernel::resource;

constexpr double finest_resolution_s = 1e-9;
constexpr std::size_t most_profile_events = 5'000'000;
/// SimGrid takes a flow's size as a whole number, so each flow has this one and a rate that is scaled to
/// suit.
constexpr std::uint64_t nominal_flow_bytes = 1 << 30;

}  // namespace

struct Machine::State {
  struct Running {
    s4u::ActivityPtr activity;
    Ticket ticket;
  };
  struct Way {
    Path path;
    /// When it was looked up.
    double date_s = -1;
    s4u::CommPtr transfer;
  };

  explicit State(const Target& target)
      : platform(target.platform),
        simulates_compute(target.must_simulate_compute()),
        has_own_solver(target.has_own_solver()),
        ways(target.allocation.hosts.size()) {
    start_simgrid(platform);
    engine = s4u::Engine::get_instance();
    for (const UsedHost& host : target.allocation.hosts) hosts.push_back(s4u::Host::by_name(host.name));
    network = *std::ranges::find(engine->get_all_models(), "Network_SMPI", &resource::Model::get_name);
    // The engine returns after each event while this set is not empty.
    engine->track_vetoed_activities(&stop_marker);
    simgrid_names::on_completion([this](const s4u::Activity& activity) { note_end(activity); });
    s4u::Engine::on_time_advance_cb([this](double) { note_bare_ends(); });
    if (platform.has_profiles) watch_profiles();
  }

  [[noreturn]] void refuse(const std::string& event) const {
    throw InputError({platform.name},
                     fmt::format("{} after {:.6g} s of the run, and Ballast does not model failures", event,
                                 s4u::Engine::get_clock()),
                     "remove that profile from the platform, or use fewer ranks so that the run avoids it");
  }

  void note_end(const s4u::Activity& activity) {
    if (activity.get_state() != s4u::Activity::State::FINISHED)
      refuse("a link that carries a message is switched off");
    ended.push_back(&activity);
  }

  /// SimGrid drops an action from this set at once if it has no activity to tell.
  void note_bare_ends() {
    for (resource::Action& action : *network->get_finished_action_set()) {
      if (action.get_activity() == nullptr) ended_bare.push_back(&action);
    }
  }

  /// The action that the network has just made for this transfer.
  [[nodiscard]] resource::Action& action_of(const s4u::Comm& transfer) const {
    resource::Action::StateSet& started = *network->get_started_action_set();
    if (started.empty() || started.back().get_activity() != transfer.get_impl())
      refuse("a link that a message needs is switched off");
    return started.back();
  }

  resource::Action& start_transfer(std::uint32_t from, std::uint32_t to, Ticket ticket) {
    const s4u::CommPtr transfer = s4u::Comm::sendto_async(hosts[from], hosts[to], nominal_flow_bytes);
    running.emplace(transfer.get(), Running{transfer, ticket});
    return action_of(*transfer);
  }

  /// Ending a transfer takes SimGrid a walk through all the others. So a way's one transfer never ends: it is
  /// started again for each flow, and gives up its action. Switching a host off would touch the last of
  /// those.
  resource::Action& start_bare_action(std::uint32_t from, std::uint32_t to, Way& way, Ticket ticket) {
    if (way.transfer) {
      way.transfer->set_state(s4u::Activity::State::STARTING);
      way.transfer->start();
    } else {
      way.transfer = s4u::Comm::sendto_async(hosts[from], hosts[to], nominal_flow_bytes);
    }
    resource::Action& action = action_of(*way.transfer);
    action.set_activity(nullptr);
    bare_actions.emplace(&action, ticket);
    return action;
  }

  Way& way_between(std::uint32_t from, std::uint32_t to) {
    Way& way = ways[from][to];
    if (way.date_s < 0) way.path.number = paths++;
    const double date_s = platform.has_profiles ? s4u::Engine::get_clock() : 0;
    if (std::exchange(way.date_s, date_s) != date_s) way.path = look_up(from, to, way.path.number);
    return way;
  }

  void count_profile_event() {
    if (++profile_events <= most_profile_events) return;
    throw InputError(
        {platform.name},
        fmt::format("its profiles change more than the limit of {} times in the first {:.3g} s of the run",
                    most_profile_events, s4u::Engine::get_clock()),
        "give the profiles a longer period, or check the hosts' speeds");
  }

  void watch_profiles() {
    const auto check_host = [this](const s4u::Host& host) {
      count_profile_event();
      if (host.is_on() && host.get_available_speed() > 0) return;
      if (std::ranges::find(hosts, &host) != hosts.end())
        refuse(fmt::format("host {} stops", quote(host.get_name())));
    };
    simgrid_names::on_switch<s4u::Host>(check_host);
    s4u::Host::on_speed_change_cb(check_host);
    simgrid_names::on_switch<s4u::Link>([this](const s4u::Link&) { count_profile_event(); });
    s4u::Link::on_bandwidth_change_cb([this](const s4u::Link& link) {
      count_profile_event();
      if (!(link.get_bandwidth() > 0))
        refuse(fmt::format("link {} loses all bandwidth", quote(link.get_name())));
    });
    engine->run_until(0);
  }

  /// Adds the shared ones to the path, and returns the most that the others let a flow have.
  double use_links(const std::vector<s4u::Link*>& links, double fraction, Path& path) {
    double fat_bytes_per_s = HUGE_VAL;
    for (const s4u::Link* link : links) {
      if (!link->is_on()) refuse(fmt::format("link {} is switched off", quote(link->get_name())));
      if (link->get_sharing_policy() == s4u::Link::SharingPolicy::FATPIPE) {
        fat_bytes_per_s = std::min(fat_bytes_per_s, link->get_bandwidth() / fraction);
        continue;
      }
      const std::uint32_t number = link_numbers.try_emplace(link, link_numbers.size()).first->second;
      const auto use = std::ranges::find(path.shared_links, number, &Path::Use::link);
      if (use == path.shared_links.end()) {
        path.shared_links.push_back({number, fraction, link->get_bandwidth()});
      } else {
        use->fraction += fraction;
      }
    }
    return fat_bytes_per_s;
  }

  [[nodiscard]] Path look_up(std::uint32_t from, std::uint32_t to, std::uint32_t path_number) {
    const NetworkSettings& settings = platform.network;
    Path path{.route = {.bytes_per_s = HUGE_VAL}, .number = path_number};
    Route& route = path.route;
    std::vector<s4u::Link*> links;
    hosts[from]->route_to(hosts[to], links, &route.latency_s);
    double fat_bytes_per_s = use_links(links, 1, path);
    if (settings.cross_traffic_fraction > 0) {
      std::vector<s4u::Link*> back;
      hosts[to]->route_to(hosts[from], back, nullptr);
      fat_bytes_per_s = std::min(fat_bytes_per_s, use_links(back, settings.cross_traffic_fraction, path));
    }
    route.contended = platform.has_profiles || !path.shared_links.empty();
    route.can_merge = has_own_solver || (!platform.has_profiles &&
                                         std::ranges::any_of(path.shared_links, [&](const Path::Use& use) {
                                           return use.bytes_per_s <= use.fraction * fat_bytes_per_s;
                                         }));
    route.bytes_per_s = fat_bytes_per_s;
    double penalty = route.latency_s;
    for (const s4u::Link* link : links) {
      route.bytes_per_s = std::min(route.bytes_per_s, link->get_bandwidth());
      penalty += settings.link_weight_bytes / link->get_bandwidth();
    }
    if (route.latency_s > 0) route.sharing_penalty = penalty;
    if (route.latency_s > 0 && settings.tcp_window_bytes > 0 && !links.empty())
      route.bytes_per_s = std::min(route.bytes_per_s, settings.tcp_window_bytes / (2 * route.latency_s));
    return path;
  }

  double advance_own_flows(double now_s, double limit_s, std::vector<Ticket>& ended_flows) {
    const double next_s = own_flows.next_s(own_clock_s);
    const bool reaches_limit = next_s - own_clock_s >= limit_s - now_s;
    const double reached_s = reaches_limit ? limit_s : now_s + (next_s - own_clock_s);
    own_clock_s = reaches_limit ? own_clock_s + (limit_s - now_s) : next_s;
    own_flows.take_ended(own_clock_s, ended_flows);
    return reached_s;
  }

  const PlatformFile& platform;
  bool simulates_compute;
  bool has_own_solver;
  FluidNetwork own_flows;
  double own_clock_s = 0;
  std::unordered_map<const s4u::Link*, std::uint32_t> link_numbers;
  s4u::Engine* engine = nullptr;
  resource::Model* network = nullptr;
  std::vector<s4u::Host*> hosts;
  std::vector<std::unordered_map<std::uint32_t, Way>> ways;
  std::uint32_t paths = 0;
  std::set<s4u::Activity*> stop_marker{nullptr};
  std::unordered_map<const s4u::Activity*, Running> running;
  std::vector<const s4u::Activity*> ended;
  std::unordered_map<const resource::Action*, Ticket> bare_actions;
  std::vector<resource::Action*> ended_bare;
  double wanted_resolution_s = 0;
  double resolution_s = finest_resolution_s;
  std::size_t profile_events = 0;
};

Machine::Machine(const Target& target) : state_(std::make_unique<State>(target)) {}

// SimGrid's callbacks point into the state, and it complains of activities that are freed while they run.
Machine::~Machine() { static_cast<void>(state_.release()); }

Route Machine::route(std::uint32_t from, std::uint32_t to) { return path(from, to).route; }

const Path& Machine::path(std::uint32_t from, std::uint32_t to) { return state_->way_between(from, to).path; }

void Machine::start_flow(std::uint32_t from, std::uint32_t to, double wire_bytes, double weight,
                         Ticket ticket) {
  State::Way& way = state_->way_between(from, to);
  if (state_->has_own_solver)
    return state_->own_flows.start(state_->own_clock_s, way.path, wire_bytes, weight, ticket);
  resource::Action& action = state_->platform.has_profiles ? state_->start_transfer(from, to, ticket)
                                                           : state_->start_bare_action(from, to, way, ticket);
  action.set_rate_factor(nominal_flow_bytes / wire_bytes);
  action.set_bound(weight * way.path.route.bytes_per_s);
  action.set_sharing_penalty(way.path.route.sharing_penalty / weight);
}

bool Machine::must_simulate_compute() const { return state_->simulates_compute; }

void Machine::start_compute(std::uint32_t host, double flops, Ticket ticket) {
  const s4u::ExecPtr compute = s4u::Exec::init()->set_flops_amount(flops)->set_host(state_->hosts[host]);
  compute->start();
  state_->running.emplace(compute.get(), State::Running{compute, ticket});
}

void Machine::set_resolution(double resolution_s) { state_->wanted_resolution_s = resolution_s; }

bool Machine::busy() const {
  return state_->own_flows.busy() || !state_->bare_actions.empty() || !state_->running.empty();
}

double Machine::clock_s() { return s4u::Engine::get_clock(); }

double Machine::advance(double now_s, double limit_s, std::vector<Ticket>& ended) {
  State& state = *state_;
  ended.clear();
  // Without profiles nothing depends on the date, so SimGrid's clock stands still while it has nothing to do.
  if (!busy() && !state.platform.has_profiles) return limit_s;
  if (state.has_own_solver) return state.advance_own_flows(now_s, limit_s, ended);

  const double clock_s = s4u::Engine::get_clock();
  // A resolution below the spacing of doubles would never see a flow end.
  const double resolution_s = std::max(
      {state.wanted_resolution_s, finest_resolution_s, std::exp2(std::ceil(std::log2(clock_s)) - 49)});
  if (std::exchange(state.resolution_s, resolution_s) != resolution_s)
    s4u::Engine::set_config(simgrid_names::time_precision, resolution_s);

  const double limit_clock_s = clock_s + (limit_s - now_s);
  state.engine->run_until(std::isfinite(limit_s) ? limit_clock_s : -1);
  for (const s4u::Activity* activity : state.ended)
    ended.push_back(state.running.extract(activity).mapped().ticket);
  state.ended.clear();
  for (resource::Action* action : state.ended_bare) {
    ended.push_back(state.bare_actions.extract(action).mapped());
    action->unref();
  }
  state.ended_bare.clear();
  const double reached_s = s4u::Engine::get_clock();
  return reached_s >= limit_clock_s ? limit_s : std::min(limit_s, now_s + (reached_s - clock_s));
}

}  // namespace ballast
