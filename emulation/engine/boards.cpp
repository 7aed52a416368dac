#include "emulation/engine/boards.hpp"

#include <set>

namespace ballast {

Boards::Boards(RankState& rank) : rank_(rank) {
  for (std::size_t board = 0; board < rank.model.boards.size(); ++board) {
    boards_.emplace_back(rank.model.grid, rank.model.boards[board], rank.model.message_bytes[board]);
  }
}

std::vector<Rank> Boards::peers_for(std::size_t board) {
  const BoardInfo& info = rank_.model.boards[board];
  if (!goes_to_all(board) && !info.linked) return rank_.routes(rank_.model.grid.reach(info.range)).neighbours;
  std::vector<Rank> others;
  if (goes_to_all(board)) {
    others.resize(rank_.world.ranks);
    std::iota(others.begin(), others.end(), 0);
  } else {
    std::set<Rank> linked;
    const auto add_holders = [&](const CellId& cell) {
      std::ranges::copy(rank_.directory.holders(cell), std::inserter(linked, linked.end()));
    };
    for (const CellId& cell : rank_.population.cells()) {
      add_holders(cell);
      for (const auto& [from, to] : rank_.links.from(cell)) add_holders(to);
    }
    others.assign(linked.begin(), linked.end());
  }
  std::erase(others, rank_.world.rank);
  return others;
}

bool Boards::goes_to_all(std::size_t board) const {
  return rank_.policy.messages == Delivery::broadcast || rank_.model.boards[board].global;
}

std::size_t Boards::likely_bytes(std::size_t board, Rank sender, Rank receiver) const {
  const auto largest = largest_bytes_.find({board, sender, receiver});
  return static_cast<std::size_t>(rank_.agents_of_rank[sender]) * boards_[board].messages().record_bytes() +
         (largest == largest_bytes_.end() ? 0 : 2 * largest->second);
}

void Boards::send(std::size_t board, Rank peer, std::string_view messages) {
  exchanges_[board].send(peer, messages, likely_bytes(board, rank_.world.rank, peer));
  note_size(board, rank_.world.rank, peer, messages.size());
  rank_.ledger.record().sent_bytes += static_cast<double>(sizeof(Envelope) + messages.size());
}

void Boards::note_size(std::size_t board, Rank sender, Rank receiver, std::size_t bytes) {
  if (!rank_.model.foreign || bytes == 0) return;
  std::size_t& largest = largest_bytes_[{board, sender, receiver}];
  largest = std::max(largest, bytes);
}

void Boards::begin_step() {
  exchanges_.clear();
  peers_.clear();
  link_messages_.assign(rank_.links.size(), 0);
  for (std::size_t board = 0; board < boards_.size(); ++board) {
    boards_[board].clear();
    Exchange& exchange = exchanges_.emplace_back(rank_.ledger, Channel::first_board, board);
    for (const Rank peer : peers_.emplace_back(peers_for(board)))
      exchange.expect(peer, likely_bytes(board, peer, rank_.world.rank));
  }
}

template <class Visit>
void Boards::visit_posts(std::size_t board, Visit visit) const {
  const Population& population = rank_.population;
  const std::vector<std::uint32_t>& posters = boards_[board].posters();
  std::size_t cell = 0;
  for (std::size_t first = 0, end = 0; first < posters.size(); first = end) {
    // Within a phase, agents post in their own order.
    if (posters[first] < population.first_agent(cell)) cell = 0;
    while (posters[first] >= population.first_agent(cell + 1)) ++cell;
    while (end < posters.size() && posters[end] >= population.first_agent(cell) &&
           posters[end] < population.first_agent(cell + 1))
      ++end;
    visit(cell, first, end - first);
  }
}

void Boards::exchange(std::size_t phase) {
  for (std::size_t board = 0; board < boards_.size(); ++board) {
    if (rank_.model.boards[board].posting_phase != phase) continue;
    Records<MessageHead>& messages = boards_[board].messages();
    rank_.ledger.record().messages += static_cast<double>(messages.size());
    if (rank_.model.boards[board].linked) rank_.ledger.upkeep([&] { count_link_messages(board); });
    goes_to_all(board) ? broadcast(board) : send_filtered(board);
    const std::vector<std::string_view> arrived = exchanges_[board].finish(Activity::communication);
    for (std::size_t i = 0; i < arrived.size(); ++i) {
      messages.append(arrived[i]);
      note_size(board, peers_[board][i], rank_.world.rank, arrived[i].size());
    }
    exchanges_[board] = Exchange(rank_.ledger, Channel::first_board, board);  // Frees the buffers.
  }
}

void Boards::broadcast(std::size_t board) {
  const Records<MessageHead>& posted = boards_[board].messages();
  if (rank_.world.ranks > 1) rank_.ledger.record().external_messages += static_cast<double>(posted.size());
  for (const Rank peer : peers_[board]) send(board, peer, posted.bytes(0, posted.size()));
}

void Boards::count_link_messages(std::size_t board) {
  visit_posts(board, [&](std::size_t cell, std::size_t first_message, std::size_t count) {
    const CellId& from = rank_.population.cells()[cell];
    for (std::size_t message = first_message; message < first_message + count; ++message) {
      const CellId to = rank_.model.grid.cell_of(boards_[board].messages().head(message).position);
      if (to == from) continue;
      const std::size_t link = rank_.links.index_of(from, to);
      // A trace has no link to an empty cell, so the live balancer gets none either.
      if (!keeps_directory(rank_.policy) || rank_.directory.owner(to)) ++link_messages_[link];
    }
  });
}

std::vector<std::string> Boards::pack_by_zone(std::size_t board) {
  const Routes& routes = rank_.routes(rank_.model.grid.reach(rank_.model.boards[board].range));
  std::vector<std::string> packed(rank_.world.ranks);
  visit_posts(board, [&](std::size_t cell, std::size_t first_message, std::size_t count) {
    for (const Rank peer : routes.ranks_of_cell[cell])
      packed[peer] += boards_[board].messages().bytes(first_message, count);
    if (!routes.ranks_of_cell[cell].empty())
      rank_.ledger.record().external_messages += static_cast<double>(count);
  });
  return packed;
}

std::vector<std::string> Boards::pack_by_address(std::size_t board) {
  const Records<MessageHead>& posted = boards_[board].messages();
  std::vector<std::string> packed(rank_.world.ranks);
  for (std::size_t message = 0; message < posted.size(); ++message) {
    bool leaves = false;
    for (const Rank holder :
         rank_.directory.holders(rank_.model.grid.cell_of(posted.head(message).position))) {
      if (holder == rank_.world.rank) continue;
      packed[holder] += posted.bytes(message);
      leaves = true;
    }
    if (leaves) ++rank_.ledger.record().external_messages;
  }
  return packed;
}

void Boards::send_filtered(std::size_t board) {
  std::vector<std::string> packed;
  rank_.ledger.upkeep(
      [&] { packed = rank_.model.boards[board].linked ? pack_by_address(board) : pack_by_zone(board); });
  // A peer gets a message even if it is empty: nothing else tells it that it may go on.
  for (const Rank peer : peers_[board]) send(board, peer, packed[peer]);
}

}  // namespace ballast
