#include "emulation/engine/boards.hpp"

namespace ballast {

Boards::Boards(RankState& rank) : rank_(rank) {
  for (std::size_t board = 0; board < rank.model.boards.size(); ++board) {
    boards_.emplace_back(rank.model.grid, rank.model.boards[board].range, rank.model.message_bytes[board]);
  }
}

std::vector<Rank> Boards::peers_for(std::size_t board) {
  if (rank_.policy.messages == Delivery::filtered) {
    return rank_.routes(rank_.model.grid.reach(rank_.model.boards[board].range)).neighbours;
  }
  std::vector<Rank> others(rank_.world.ranks);
  std::iota(others.begin(), others.end(), 0);
  std::erase(others, rank_.world.rank);
  return others;
}

std::size_t Boards::likely_bytes(std::size_t board, Rank sender) const {
  return static_cast<std::size_t>(rank_.agents_of_rank[sender]) * boards_[board].messages().record_bytes();
}

void Boards::begin_step() {
  exchanges_.clear();
  for (std::size_t board = 0; board < boards_.size(); ++board) {
    boards_[board].clear();
    Exchange& exchange = exchanges_.emplace_back(rank_.ledger, Channel::first_board, board);
    for (const Rank peer : peers_for(board)) exchange.expect(peer, likely_bytes(board, peer));
  }
}

void Boards::exchange(std::size_t phase, const std::vector<Deeds>& deeds) {
  for (std::size_t board = 0; board < boards_.size(); ++board) {
    if (rank_.model.boards[board].posting_phase != phase) continue;
    Records<MessageHead>& messages = boards_[board].messages();
    rank_.ledger.record().messages += static_cast<double>(messages.size());
    rank_.policy.messages == Delivery::filtered ? send_filtered(board, deeds) : broadcast(board);
    for (const std::string_view arrived : exchanges_[board].finish(Activity::communication))
      messages.append(arrived);
    exchanges_[board] = Exchange(rank_.ledger, Channel::first_board, board);  // Frees the buffers.
  }
}

void Boards::broadcast(std::size_t board) {
  const Records<MessageHead>& posted = boards_[board].messages();
  if (rank_.world.ranks > 1) rank_.ledger.record().external_messages += static_cast<double>(posted.size());
  for (const Rank peer : peers_for(board)) {
    exchanges_[board].send(peer, posted.bytes(0, posted.size()), likely_bytes(board, rank_.world.rank));
  }
}

void Boards::send_filtered(std::size_t board, const std::vector<Deeds>& deeds) {
  const Population& population = rank_.population;
  const Routes& routes = rank_.routes(rank_.model.grid.reach(rank_.model.boards[board].range));
  std::vector<std::string> packed(rank_.world.ranks);
  rank_.ledger.upkeep([&] {
    std::size_t first_message = 0;  // Agents post in their own order, so a cell's messages lie together.
    for (std::size_t cell = 0; cell < population.cells().size(); ++cell) {
      std::size_t count = 0;
      for (std::size_t i = population.first_agent(cell); i < population.first_agent(cell + 1); ++i)
        count += deeds[i].posted >> board & 1U;
      for (const Rank peer : routes.ranks_of_cell[cell])
        packed[peer] += boards_[board].messages().bytes(first_message, count);
      if (!routes.ranks_of_cell[cell].empty())
        rank_.ledger.record().external_messages += static_cast<double>(count);
      first_message += count;
    }
  });
  // A neighbour gets a message even if it is empty: nothing else tells it that it may go on.
  for (const Rank peer : routes.neighbours)
    exchanges_[board].send(peer, packed[peer], likely_bytes(board, rank_.world.rank));
}

}  // namespace ballast
