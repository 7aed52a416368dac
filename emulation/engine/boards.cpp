#include "emulation/engine/boards.hpp"

#include <set>

namespace ballast {

Boards::Boards(RankState& rank) : rank_(rank) {
  for (std::size_t board = 0; board < rank.model.boards.size(); ++board) {
    boards_.emplace_back(rank.model.grid, rank.model.boards[board].range, rank.model.message_bytes[board]);
  }
}

std::vector<Rank> Boards::peers_for(std::size_t board) {
  const BoardInfo& info = rank_.model.boards[board];
  if (rank_.policy.messages == Delivery::filtered && !info.linked)
    return rank_.routes(rank_.model.grid.reach(info.range)).neighbours;
  std::vector<Rank> others;
  if (rank_.policy.messages == Delivery::broadcast) {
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

std::size_t Boards::likely_bytes(std::size_t board, Rank sender) const {
  return static_cast<std::size_t>(rank_.agents_of_rank[sender]) * boards_[board].messages().record_bytes();
}

void Boards::begin_step() {
  exchanges_.clear();
  peers_.clear();
  link_messages_.assign(rank_.links.size(), 0);
  for (std::size_t board = 0; board < boards_.size(); ++board) {
    boards_[board].clear();
    Exchange& exchange = exchanges_.emplace_back(rank_.ledger, Channel::first_board, board);
    for (const Rank peer : peers_.emplace_back(peers_for(board)))
      exchange.expect(peer, likely_bytes(board, peer));
  }
}

template <class Visit>
void Boards::visit_posts(std::size_t board, const std::vector<Deeds>& deeds, Visit visit) const {
  const Population& population = rank_.population;
  std::size_t first_message = 0;  // Agents post in their own order, so a cell's messages lie together.
  for (std::size_t cell = 0; cell < population.cells().size(); ++cell) {
    std::size_t count = 0;
    for (std::size_t i = population.first_agent(cell); i < population.first_agent(cell + 1); ++i)
      count += deeds[i].posted >> board & 1U;
    visit(cell, first_message, count);
    first_message += count;
  }
}

void Boards::exchange(std::size_t phase, const std::vector<Deeds>& deeds) {
  for (std::size_t board = 0; board < boards_.size(); ++board) {
    if (rank_.model.boards[board].posting_phase != phase) continue;
    Records<MessageHead>& messages = boards_[board].messages();
    rank_.ledger.record().messages += static_cast<double>(messages.size());
    if (rank_.model.boards[board].linked) rank_.ledger.upkeep([&] { count_link_messages(board, deeds); });
    rank_.policy.messages == Delivery::filtered ? send_filtered(board, deeds) : broadcast(board);
    for (const std::string_view arrived : exchanges_[board].finish(Activity::communication))
      messages.append(arrived);
    exchanges_[board] = Exchange(rank_.ledger, Channel::first_board, board);  // Frees the buffers.
  }
}

void Boards::broadcast(std::size_t board) {
  const Records<MessageHead>& posted = boards_[board].messages();
  if (rank_.world.ranks > 1) rank_.ledger.record().external_messages += static_cast<double>(posted.size());
  for (const Rank peer : peers_[board]) {
    exchanges_[board].send(peer, posted.bytes(0, posted.size()), likely_bytes(board, rank_.world.rank));
  }
}

void Boards::count_link_messages(std::size_t board, const std::vector<Deeds>& deeds) {
  visit_posts(board, deeds, [&](std::size_t cell, std::size_t first_message, std::size_t count) {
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

std::vector<std::string> Boards::pack_by_zone(std::size_t board, const std::vector<Deeds>& deeds) {
  const Routes& routes = rank_.routes(rank_.model.grid.reach(rank_.model.boards[board].range));
  std::vector<std::string> packed(rank_.world.ranks);
  visit_posts(board, deeds, [&](std::size_t cell, std::size_t first_message, std::size_t count) {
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

void Boards::send_filtered(std::size_t board, const std::vector<Deeds>& deeds) {
  std::vector<std::string> packed;
  rank_.ledger.upkeep([&] {
    packed = rank_.model.boards[board].linked ? pack_by_address(board) : pack_by_zone(board, deeds);
  });
  // A peer gets a message even if it is empty: nothing else tells it that it may go on.
  for (const Rank peer : peers_[board])
    exchanges_[board].send(peer, packed[peer], likely_bytes(board, rank_.world.rank));
}

}  // namespace ballast
