#include "replay/steps/traffic.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "balance/protocol.hpp"
#include "support/bytes.hpp"

namespace ballast {
namespace {

constexpr std::size_t most_messages = 20'000'000;

std::uint64_t pair_of(const Message& message) { return std::uint64_t{message.from} << 32U | message.to; }

}  // namespace

void check_message_count(std::size_t messages) {
  if (messages <= most_messages) return;
  throw InputError(
      {},
      fmt::format("more than the limit of {} pairs of ranks exchange messages in one step", most_messages),
      "use fewer ranks, or filtered messages and a geometric or phg start");
}

Neighbourhood::Neighbourhood(const Holdings& holdings, const Zones& zones, std::size_t ranks)
    : holdings_(holdings), ranks_(ranks), shares_of_rank_(ranks) {
  std::vector<std::uint32_t> last_seen_for(ranks, absent);
  std::vector<Rank>& near = ranks_near_cell_.pins;
  ranks_near_cell_.starts.reserve(holdings.cells() + 1);
  // Where each cell has one share, they have the same numbers.
  const bool are_whole = holdings.rank.size() == holdings.cells() &&
                         std::ranges::adjacent_find(holdings.first_share) == holdings.first_share.end();
  for (std::uint32_t cell = 0; cell < holdings.cells(); ++cell) {
    const std::span<const std::uint32_t> zone = zones[cell];
    Rank differences = are_whole ? 0 : 1;
    for (std::size_t i = 0; are_whole && i < zone.size(); ++i)
      differences |= holdings.rank[zone[i]] ^ holdings.rank[cell];
    if (differences == 0) near.push_back(holdings.rank[cell]);
    for (std::size_t i = 0; differences != 0 && i < zone.size(); ++i) {
      for (const Rank rank : holdings.ranks_of(zone[i])) {
        if (std::exchange(last_seen_for[rank], cell) != cell) near.push_back(rank);
      }
    }
    ranks_near_cell_.starts.push_back(static_cast<std::uint32_t>(near.size()));
    for (std::uint32_t share = holdings.first_share[cell];
         differences != 0 && share < holdings.first_share[cell + 1]; ++share)
      shares_of_rank_[holdings.rank[share]].emplace_back(share, cell);
  }
}

template <class LoadOf>
std::vector<Message> Neighbourhood::pack(LoadOf load_of) const {
  std::vector<Message> messages;
  std::vector<double> bytes_to(ranks_, -1);
  std::vector<double> count_to(ranks_);
  std::vector<Rank> peers;
  for (Rank from = 0; from < ranks_; ++from) {
    for (const auto& [share, cell] : shares_of_rank_[from]) {
      const auto [bytes, count] = load_of(share);
      for (const Rank to : ranks_near_cell_[cell]) {
        if (bytes_to[to] < 0) {
          peers.push_back(to);
          bytes_to[to] = count_to[to] = 0;
        }
        bytes_to[to] += bytes;
        count_to[to] += count;
      }
    }
    std::ranges::sort(peers);
    for (const Rank to : peers) {
      if (to != from) messages.push_back({from, to, bytes_to[to], count_to[to]});
      bytes_to[to] = -1;
    }
    peers.clear();
    check_message_count(messages.size());
  }
  return messages;
}

std::vector<Message> Neighbourhood::pairs() const {
  std::vector<Message> empty = pack([](std::uint32_t) { return std::pair{0.0, 0.0}; });
  for (Message& message : empty) message.count = 1;
  return empty;
}

BoardTraffic Neighbourhood::filtered(std::size_t board) const {
  const LoadTable& loads = holdings_.loads;
  const Columns& columns = loads.columns();
  BoardTraffic traffic{
      pack([&](std::uint32_t share) {
        return std::pair{loads[share][columns.message_bytes(board)], loads[share][columns.messages(board)]};
      }),
      std::vector<double>(ranks_), std::vector<double>(ranks_)};
  for (std::size_t cell = 0; cell < holdings_.cells(); ++cell) {
    double posted = 0;
    for (std::uint32_t share = holdings_.first_share[cell]; share < holdings_.first_share[cell + 1];
         ++share) {
      posted += loads[share][columns.messages(board)];
      if (ranks_near_cell_[cell].size() > 1)
        traffic.external[holdings_.rank[share]] += loads[share][columns.messages(board)];
    }
    for (const Rank rank : ranks_near_cell_[cell]) traffic.visible[rank] += posted;
  }
  return traffic;
}

BoardTraffic along_links(const Step& step, const Holdings& holdings, std::size_t board, std::size_t ranks) {
  const std::size_t posted = step.loads.columns().messages(board);
  BoardTraffic traffic{.visible = std::vector<double>(ranks), .external = std::vector<double>(ranks)};
  std::map<std::pair<Rank, Rank>, Message> by_pair;
  const auto carry = [&](const Link& link) {
    const double of_cell = step.loads[link.from][posted];
    for (std::uint32_t share = holdings.first_share[link.from]; share < holdings.first_share[link.from + 1];
         ++share) {
      const Rank from = holdings.rank[share];
      const double fraction = of_cell > 0 ? holdings.loads[share][posted] / of_cell : 0;
      bool leaves = false;
      for (const Rank to : holdings.ranks_of(link.to)) {
        if (to == from) continue;
        Message& packet = by_pair.try_emplace({from, to}, Message{from, to, 0, 0}).first->second;
        packet.bytes += fraction * link.bytes;
        packet.count += fraction * link.messages;
        traffic.visible[to] += fraction * link.messages;
        leaves = true;
      }
      traffic.visible[from] += fraction * link.messages;
      if (leaves) traffic.external[from] += fraction * link.messages;
    }
    check_message_count(by_pair.size());
  };

  auto link = step.links.begin();
  for (std::uint32_t cell = 0; cell < step.cells.size(); ++cell) {
    Link rest{cell, cell, step.loads[cell][posted],
              step.loads[cell][step.loads.columns().message_bytes(board)]};
    for (; link != step.links.end() && link->from == cell; ++link) {
      carry(*link);
      rest.messages = std::max(0.0, rest.messages - link->messages);
      rest.bytes = std::max(0.0, rest.bytes - link->bytes);
    }
    carry(rest);
  }
  for (const auto& [pair, packet] : by_pair) traffic.messages.push_back(packet);
  return traffic;
}

BoardTraffic broadcast(const LoadTable& loads, std::size_t board) {
  const Columns& columns = loads.columns();
  const std::size_t ranks = loads.rows();
  check_message_count(ranks * (ranks - 1));
  BoardTraffic traffic{.visible = std::vector<double>(ranks, loads.total(columns.messages(board)))};
  for (Rank from = 0; from < ranks; ++from) {
    traffic.external.push_back(ranks > 1 ? loads[from][columns.messages(board)] : 0);
    for (Rank to = 0; to < ranks; ++to) {
      if (to != from)
        traffic.messages.push_back(
            {from, to, loads[from][columns.message_bytes(board)], loads[from][columns.messages(board)]});
    }
  }
  return traffic;
}

std::vector<Message> block_borders(const GeometricBlocks& blocks, const Domain& domain) {
  const Block& shape = blocks.blocks();
  std::vector<Message> borders;
  for (Rank from = 0; from < shape[0] * shape[1] * shape[2]; ++from) {
    const Block own = blocks.block_of(from);
    for (std::size_t way = 0; way < 27; ++way) {
      const Block offset{way % 3, way / 3 % 3, way / 9};
      Block other = own;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const std::size_t unwrapped = own[axis] + shape[axis] + offset[axis] - 1;
        if (unwrapped / shape[axis] == 1 || domain.axes[axis].boundary == Boundary::periodic)
          other[axis] = unwrapped % shape[axis];
      }
      if (other != own) borders.push_back({from, blocks.rank_in(other)});
    }
  }
  return pack_by_pair(std::move(borders));
}

std::vector<Message> pack_by_pair(std::vector<Message> messages) {
  std::ranges::stable_sort(messages, {}, pair_of);
  std::vector<Message> packed;
  for (const Message& message : messages) {
    if (!packed.empty() && pair_of(packed.back()) == pair_of(message)) {
      packed.back().bytes += message.bytes;
    } else {
      packed.push_back(message);
    }
  }
  return packed;
}

HandOver hand_over(std::vector<Message> neighbours, const Step& before, const Placement& placement_before,
                   const Step& now, const Placement& placement_now) {
  const std::vector<std::uint32_t> earlier = match_cells(now.cells, before.cells);
  HandOver crossing{.early = std::move(neighbours)};
  std::set<std::pair<std::uint32_t, Rank>> claimed;
  for (const Move& move : now.moves) {
    const std::span<const double> load = now.loads[move.to];
    if (placement_before[move.from] == placement_now[move.to] || load[Columns::agents] == 0) continue;
    const Message moved{placement_before[move.from], placement_now[move.to],
                        move.agents * load[Columns::state_bytes] / load[Columns::agents]};
    const auto pair = std::ranges::lower_bound(crossing.early, pair_of(moved), {}, pair_of);
    if (earlier[move.to] != absent && pair != crossing.early.end() && pair_of(*pair) == pair_of(moved)) {
      pair->bytes += moved.bytes;
    } else {
      crossing.late.push_back(moved);
      if (claimed.emplace(move.to, moved.from).second) crossing.claims.push_back(moved.from);
    }
  }
  crossing.late = pack_by_pair(std::move(crossing.late));
  return crossing;
}

std::vector<double> load_exchange_bytes(const Step& before, const Holdings& holdings_before, const Step& now,
                                        const Holdings& holdings_now, std::size_t ranks) {
  std::vector<double> bytes(ranks, sizeof(LoadReport));
  const std::vector<std::uint32_t> earlier = match_cells(now.cells, before.cells);
  for (std::size_t cell = 0; cell < now.cells.size(); ++cell) {
    if (earlier[cell] != absent) continue;
    for (const Rank rank : holdings_now.ranks_of(cell)) bytes[rank] += sizeof(CellCount);
  }
  const std::vector<std::uint32_t> later = match_cells(before.cells, now.cells);
  std::vector<std::uint32_t> last_entry(ranks);
  std::vector<Rank> changed;
  for (std::size_t cell = 0; cell < before.cells.size(); ++cell) {
    changed.clear();
    std::ranges::set_symmetric_difference(
        holdings_before.ranks_of(cell),
        later[cell] == absent ? std::span<const Rank>{} : holdings_now.ranks_of(later[cell]),
        std::back_inserter(changed));
    const std::uint32_t entry = holdings_before.first_share[cell];
    for (const Rank rank : changed)
      bytes[rank] += static_cast<double>(varint_bytes(entry - std::exchange(last_entry[rank], entry)));
  }
  return bytes;
}

void append_exchange(std::vector<Message> messages, Activity activity, std::size_t posting_stage,
                     std::vector<Stage>& stages) {
  if (messages.empty()) return;
  stages.push_back({.kind = Stage::Kind::exchange,
                    .activity = activity,
                    .messages = std::move(messages),
                    .posted_stages_before = stages.size() - posting_stage});
}

}  // namespace ballast
