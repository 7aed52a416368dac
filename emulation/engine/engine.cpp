#include "emulation/engine/engine.hpp"

#include <fstream>
#include <numeric>

#include "balance/geometric.hpp"

namespace ballast {

Engine::Engine(const Job& job)
    : model_(make_model(job.model)),
      policy_(policy_from(job.policy)),
      recorder_(job, model_, world_),
      population_(model_),
      agents_of_rank_(world_.ranks),
      newborn_(model_.state_bytes) {
  for (std::size_t board = 0; board < model_.boards.size(); ++board) {
    boards_.emplace_back(model_.grid, model_.boards[board].range, model_.message_bytes[board]);
  }
}

Outcome Engine::run() {
  found();
  for (std::size_t step = 0; step < model_.steps; ++step) {
    expect_messages();
    recorder_.begin_step(population_);
    for (std::size_t phase = 0; phase < model_.phases.size(); ++phase) {
      run_phase(step, phase);
      exchange_boards(phase);
    }
    recorder_.end_step();
    end_step();
    if (world_.rank == 0) std::ofstream(progress_file, std::ios::app) << '.';
  }
  recorder_.finish();
  return collect_outcome();
}

/// Every rank makes all the founders and keeps its own, so the start needs no messages.
void Engine::found() {
  Records<AgentHead>& agents = population_.agents();
  model_.found([&](const Point& position) {
    return agents.add({.id = agents.size(), .position = model_.grid.domain.confine(position)});
  });
  population_.group();

  const GeometricBlocks blocks(model_.grid, population_.cells(), world_.ranks, policy_.rank_grid);
  Placement placement;
  std::vector<Presence> presences;
  for (std::size_t cell = 0; cell < population_.cells().size(); ++cell) {
    placement.push_back(blocks.rank_of(population_.cells()[cell]));
    presences.push_back({population_.cells()[cell], placement.back()});
    agents_of_rank_[placement.back()] += static_cast<double>(population_.agents_in(cell));
  }
  directory_.update(std::move(presences), {});
  static_cast<void>(population_.send_away(placement, world_.rank));
}

const Routes& Engine::routes(std::int32_t reach) {
  const auto [entry, is_new] = routes_by_reach_.try_emplace(reach);
  if (is_new) entry->second = directory_.routes(model_.grid, reach, population_.cells(), world_.rank);
  return entry->second;
}

std::vector<Rank> Engine::peers_for(std::size_t board) {
  if (policy_.messages == Delivery::filtered) return routes(model_.grid.reach(model_.boards[board].range)).neighbours;
  std::vector<Rank> others(world_.ranks);
  std::iota(others.begin(), others.end(), 0);
  std::erase(others, world_.rank);
  return others;
}

std::size_t Engine::likely_board_bytes(std::size_t board, Rank sender) const {
  return static_cast<std::size_t>(agents_of_rank_[sender]) * boards_[board].messages().record_bytes();
}

std::size_t Engine::likely_hand_over_bytes(Rank sender) const {
  return static_cast<std::size_t>(agents_of_rank_[sender]) * newborn_.record_bytes();
}

void Engine::expect_messages() {
  routes_by_reach_.clear();
  board_exchanges_.clear();
  deeds_.assign(population_.size(), {});
  newborn_.clear();
  for (std::size_t board = 0; board < boards_.size(); ++board) {
    boards_[board].clear();
    Exchange& exchange = board_exchanges_.emplace_back(Channel::first_board, board);
    for (const Rank peer : peers_for(board)) exchange.expect(peer, likely_board_bytes(board, peer));
  }
  hand_over_ = Exchange(Channel::hand_over);
  for (const Rank peer : routes(model_.header().widest_reach()).neighbours) {
    hand_over_.expect(peer, likely_hand_over_bytes(peer));
  }
}

void Engine::run_phase(std::size_t step, std::size_t phase) {
  for (std::size_t board = 0; board < boards_.size(); ++board) {
    if (model_.boards[board].reading_phase == phase) boards_[board].build_index();
  }
  recorder_.begin_phase(phase, population_, boards_);
  const Phase& declared = model_.phases[phase];
  Records<AgentHead>& agents = population_.agents();
  for (std::size_t cell = 0; cell < population_.cells().size(); ++cell) {
    const std::size_t first = population_.first_agent(cell);
    const std::size_t end = population_.first_agent(cell + 1);
    for (std::size_t i = first; i < end; ++i) {
      Turn turn{model_, step, phase, agents.head(i), agents.body(i), deeds_[i],
                Random(model_.seed, agents.head(i).id, step, phase), boards_, newborn_};
      declared.act(turn);
      const auto neighbours = static_cast<double>(turn.neighbours_read);
      recorder_.agent_done(i, declared.cost.per_agent + declared.cost.per_neighbour * neighbours, deeds_[i]);
    }
    recorder_.cell_done(first, end);
  }
}

void Engine::exchange_boards(std::size_t phase) {
  for (std::size_t board = 0; board < boards_.size(); ++board) {
    if (model_.boards[board].posting_phase != phase) continue;
    send_board(board);
    for (const std::string_view messages : board_exchanges_[board].finish()) boards_[board].messages().append(messages);
  }
}

/// A neighbour gets a message even if it is empty: nothing else tells it that it may go on.
void Engine::send_board(std::size_t board) {
  const Records<MessageHead>& posted = boards_[board].messages();
  const std::size_t likely_bytes = likely_board_bytes(board, world_.rank);
  if (policy_.messages == Delivery::broadcast) {
    for (const Rank peer : peers_for(board)) board_exchanges_[board].send(peer, posted.bytes(0, posted.size()), likely_bytes);
    return;
  }
  const Routes& filter = routes(model_.grid.reach(model_.boards[board].range));
  std::vector<std::string> packed(world_.ranks);
  std::size_t first_message = 0;  // Agents post in their own order, so a cell's messages lie together.
  for (std::size_t cell = 0; cell < population_.cells().size(); ++cell) {
    std::size_t count = 0;
    for (std::size_t i = population_.first_agent(cell); i < population_.first_agent(cell + 1); ++i) {
      count += deeds_[i].posted >> board & 1U;
    }
    for (const Rank peer : filter.ranks_of_cell[cell]) packed[peer] += posted.bytes(first_message, count);
    first_message += count;
  }
  for (const Rank peer : filter.neighbours) board_exchanges_[board].send(peer, packed[peer], likely_bytes);
}

void Engine::end_step() {
  const std::vector<CellId> cells_before = population_.cells();
  const auto agents_before = static_cast<std::uint32_t>(population_.size());
  const double start_s = thread_cpu_s();
  population_.apply(deeds_, newborn_);
  recorder_.add_upkeep(thread_cpu_s() - start_s);
  hand_over();

  const CensusHead own{0, agents_before, static_cast<std::uint32_t>(population_.size())};
  const double all_agents = std::accumulate(agents_of_rank_.begin(), agents_of_rank_.end(), 0.0);
  Census census = take_census(world_, own, population_, cells_before, static_cast<std::size_t>(all_agents),
                              policy_.ownership, directory_);
  carry_out(census.transfers);
  agents_of_rank_ = std::move(census.agents_now);
  if (std::accumulate(agents_of_rank_.begin(), agents_of_rank_.end(), 0.0) > most_agents) {
    throw InputError({}, fmt::format("the population has grown past the limit of {} agents", most_agents),
                     "run fewer steps, or slow its growth");
  }
}

/// Agents that crossed into a neighbour's cell go there now. The census settles the rest.
void Engine::hand_over() {
  const std::vector<Rank>& neighbours = routes(model_.header().widest_reach()).neighbours;
  Placement destinations;
  for (const CellId& cell : population_.cells()) {
    const Rank owner = directory_.owner(cell).value_or(world_.rank);
    destinations.push_back(std::ranges::binary_search(neighbours, owner) ? owner : world_.rank);
  }
  Parcels parcels = population_.send_away(destinations, world_.rank);
  for (const Rank peer : neighbours) hand_over_.send(peer, parcels[peer], likely_hand_over_bytes(world_.rank));
  take_in(hand_over_);
}

void Engine::carry_out(const std::vector<Transfer>& transfers) {
  Placement destinations(population_.cells().size(), world_.rank);
  std::map<Rank, std::size_t> incoming_bytes;
  bool sends = false;
  for (const Transfer& transfer : transfers) {
    if (transfer.to == world_.rank) incoming_bytes[transfer.from] += transfer.agents * newborn_.record_bytes();
    if (transfer.from != world_.rank) continue;
    destinations[find_cell(population_.cells(), transfer.cell).value()] = transfer.to;
    sends = true;
  }
  if (!sends && incoming_bytes.empty()) return;
  Exchange exchange(Channel::transfer);
  for (const auto& [from, bytes] : incoming_bytes) exchange.expect(from, bytes);
  for (const auto& [to, parcel] : population_.send_away(destinations, world_.rank)) exchange.send(to, parcel, parcel.size());
  take_in(exchange);
}

void Engine::take_in(Exchange& exchange) {
  const std::size_t agents_before = population_.size();
  for (const std::string_view parcel : exchange.finish()) population_.agents().append(parcel);
  if (population_.size() > agents_before) population_.group();
}

Outcome Engine::collect_outcome() const {
  std::string part;
  append_bytes(part, Outcome{population_.checksum(), population_.size()});
  Outcome whole;
  for (const std::string& bytes : collect_at_root(world_, part)) {
    const auto one = ByteReader(bytes).value<Outcome>();
    whole = {whole.state_checksum + one.state_checksum, whole.agents + one.agents};
  }
  return whole;
}

}  // namespace ballast
