#include "replay/steps/tiled_domain.hpp"

#include <bit>

#include "replay/steps/collectives.hpp"
#include "replay/steps/traffic.hpp"

namespace ballast {
namespace {

/// What the ranks add up in one try at a cut, and what stands for an agent while the cuts are found.
constexpr double try_bytes = 64;
constexpr double dot_bytes = 40;
/// Of all ranks: the box around the agents, a copy of the communicator, the imbalance afterwards, the new
/// tiles, and two each for learning who will send what, of the dots and then of the agents.
constexpr std::uint64_t whole_collectives = 10;

/// The runs of ranks of one depth search side by side. Each halves its interval until an agent or so is left
/// in it, on every axis.
void append_searches(std::span<const Tiling::Halving> halvings, std::size_t dimensions,
                     std::vector<Stage>& stages) {
  const std::size_t agents = std::ranges::max(halvings, {}, &Tiling::Halving::agents).agents;
  // One more sums the weights, and another splits the communicator.
  const std::uint64_t collectives = dimensions * std::bit_width(agents) + 2;
  Rounds rounds;
  for (const Tiling::Halving& run : halvings) {
    const Rounds own = allreduce_rounds(run.end - run.first, try_bytes);
    rounds.resize(std::max(rounds.size(), own.size()));
    for (std::size_t round = 0; round < own.size(); ++round) {
      for (const Message& message : own[round])
        rounds[round].push_back({run.first + message.from, run.first + message.to, message.bytes});
    }
  }
  for (std::vector<Message>& round : rounds) {
    append_exchange(std::move(round), Activity::balancing, stages.size(), stages);
    stages.back().extra_hops = collectives - 1;
  }
}

/// Each rank gives its partner in the other half the dots that belong there, after two small messages that
/// announce them.
void append_hand_overs(std::span<const Tiling::Halving> halvings, std::vector<Stage>& stages) {
  std::vector<Message> messages;
  for (const Tiling::Halving& run : halvings) {
    const double bytes = dot_bytes * static_cast<double>(run.agents) / (run.end - run.first) / 2;
    for (Rank rank = run.first; rank < run.middle; ++rank) {
      const Rank partner = std::min(rank + run.middle - run.first, run.end - 1);
      messages.insert(messages.end(), {{rank, partner, bytes}, {partner, rank, bytes}});
    }
  }
  append_exchange(pack_by_pair(std::move(messages)), Activity::balancing, stages.size(), stages);
  stages.back().extra_hops = 2;
}

}  // namespace

bool TiledDomain::serves(const Header& header, const EngineDescription& engine, const Policy& policy,
                         const Start& start) {
  return header.places_agents && header.boards.size() == 1 && engine.boards.packing == Packing::by_axis &&
         engine.agents == AgentRule::regions && engine.first_cuts == Cuts::bricks && !start.keeps_pattern &&
         start.placement == InitialPlacement::geometric && policy.ownership == Ownership::cell &&
         policy.messages == Delivery::filtered;
}

TiledDomain::TiledDomain(const Header& header, const GeometricBlocks& bricks, std::size_t ranks)
    : header_(&header), tiling_(std::make_shared<Tiling>(bricks, ranks)) {}

Holdings TiledDomain::hold_at(const Step& step, std::span<const Point> places) const {
  Placement ranks;
  for (const Point& place : places) ranks.push_back(tiling_->rank_at(place));
  return hold_agents(step, std::move(ranks));
}

Holdings TiledDomain::hold(const Step& step) const { return hold_at(step, step.agents.position); }

std::pair<Holdings, Ghosts> TiledDomain::halfway(const Step& now, const std::optional<Step>& next) const {
  const Domain& domain = header_->grid.domain;
  std::vector<Point> places = now.agents.position;
  for (std::size_t row = 0; next && now.span_steps > 1 && row < next->agents.size(); ++row) {
    const std::uint32_t origin = next->agents.origin[row];
    if (origin >= places.size()) continue;
    for (std::size_t axis = 0; axis < domain.dimensions; ++axis) {
      const double way = next->agents.position[row][axis] - now.agents.position[origin][axis];
      const Axis& bounds = domain.axes[axis];
      places[origin][axis] =
          now.agents.position[origin][axis] +
          (bounds.boundary == Boundary::periodic ? std::remainder(way, bounds.length()) : way) / 2;
    }
    places[origin] = domain.confine(places[origin]);
  }
  const double messages = now.loads.total(now.loads.columns().messages(0));
  const double bytes_of_each =
      messages > 0 ? now.loads.total(now.loads.columns().message_bytes(0)) / messages : 0;
  return {hold_at(now, places), ghosts_of(*tiling_, domain, places, header_->boards[0].range, bytes_of_each)};
}

void TiledDomain::bisect(const Step& step, std::vector<Stage>& stages) {
  const std::size_t ranks = tiling_->boxes().size();
  const std::size_t dimensions = header_->grid.domain.dimensions;
  tiling_ = std::make_shared<Tiling>(tiling_->whole(), dimensions, step.agents.position, ranks);
  for (std::span<const Tiling::Halving> rest = tiling_->halvings(); !rest.empty();) {
    const std::span level(rest.begin(),
                          std::ranges::upper_bound(rest, rest[0].depth, {}, &Tiling::Halving::depth));
    append_searches(level, dimensions, stages);
    append_hand_overs(level, stages);
    rest = rest.subspan(level.size());
  }
  const std::size_t first = stages.size();
  append_rounds({Collective::Kind::allreduce}, whole_collectives, ranks, stages);
  for (Stage& stage : std::span(stages).subspan(first)) stage.activity = Activity::balancing;
}

}  // namespace ballast
