#include "replay/steps/phases.hpp"

#include "replay/steps/collectives.hpp"
#include "replay/steps/reading.hpp"

namespace ballast {

namespace {

/// What a rank says of its part in a board, and of the size of a packet to come.
constexpr double announcement_bytes = sizeof(std::int32_t);

std::vector<Message> replies_to(std::vector<Message> messages) {
  for (Message& message : messages) std::swap(message.from, message.to);
  return pack_by_pair(std::move(messages));
}

}  // namespace

Phases::Phases(StepWindow& window, Delivery delivery, const Owners& owners, const Holdings& holdings,
               PlannedStep& planned, std::optional<Ghosts> ghosts)
    : window_(window),
      rules_(window.engine().boards),
      delivery_(delivery),
      owners_(owners),
      holdings_(holdings),
      loads_(holdings.loads_by_rank(planned.ranks.size())),
      work_(window.header().phases.size()) {
  const std::vector<double> cells = holdings.cells_by_rank(loads_.rows());
  for (Rank rank = 0; rank < loads_.rows(); ++rank) {
    for (std::size_t phase = 0; phase < work_.size(); ++phase)
      work_[phase].flops.push_back(loads_[rank][Columns::flops(phase)]);
    RankRecord& record = planned.ranks[rank];
    record.agents = loads_[rank][Columns::agents];
    record.cells = cells[rank];
    record.own_flops = loads_.own_flops(rank);
  }
  if (ghosts) {
    read(0, {.visible = std::move(ghosts->visible), .external = std::move(ghosts->external)}, planned);
    rebuilt_rounds_ = ghosts->rounds;
    for (std::vector<Message>& round : ghosts->rounds)
      std::erase_if(round, [&](const Message& packet) {
        return packet.bytes == 0 && rules_.empty_packets == EmptyPackets::none;
      });
    rounds_of_board_.push_back(with_replies(std::move(ghosts->rounds), planned));
    return;
  }
  for (std::size_t board = 0; board < window.header().boards.size(); ++board) {
    BoardTraffic traffic = deliver(board);
    read(board, traffic, planned);
    rounds_of_board_.push_back(pack(board, std::move(traffic), planned));
  }
}

const Neighbourhood& Phases::neighbourhood(std::int32_t reach) {
  return near_by_reach_.try_emplace(reach, holdings_, window_.zones(reach), loads_.rows()).first->second;
}

const Readership& Phases::readership() {
  return readership_ ? *readership_ : readership_.emplace(window_.header(), window_.now(), holdings_, loads_);
}

bool Phases::goes_by_range(const BoardInfo& board) const {
  return delivery_ == Delivery::filtered && !board.global && !board.linked;
}

BoardTraffic Phases::deliver(std::size_t board) {
  const BoardInfo& info = window_.header().boards[board];
  if (goes_by_range(info)) return neighbourhood(window_.header().grid.reach(info.range)).filtered(board);
  if (delivery_ == Delivery::filtered && !info.global)
    return along_links(window_.now(), holdings_, board, loads_.rows());
  // No range filters a global board, so it goes the engine's own way.
  const Delivery delivery = delivery_ == Delivery::filtered ? rules_.delivery : delivery_;
  return delivery == Delivery::to_readers ? readership().deliver(board) : broadcast(loads_, board);
}

void Phases::read(std::size_t board, const BoardTraffic& traffic, PlannedStep& planned) {
  const Header& header = window_.header();
  const Step& step = window_.now();
  const Columns& columns = loads_.columns();
  BoardTotals& totals = totals_.emplace_back(
      BoardTotals{loads_.total(columns.readers(board)), loads_.total(columns.messages(board))});
  const bool is_addressed = rules_.reading == Reading::filters && readership().is_addressed(board);
  const std::vector<double> openings = is_addressed ? readership().openings(board) : std::vector<double>{};

  double all_looks = 0;
  double all_flops = 0;
  for (Rank rank = 0; rank < loads_.rows(); ++rank) {
    const BoardOnRank seen{is_addressed ? openings[rank] : loads_[rank][columns.readers(board)],
                           traffic.visible[rank], totals.messages};
    const double flops = reading_flops(window_.engine(), header, step, board, seen);
    work_[header.boards[board].reading_phase].flops[rank] += flops;
    all_looks += seen.readers * seen.visible;
    all_flops += flops;
    planned.ranks[rank].scan_flops += flops;
    planned.ranks[rank].messages += loads_[rank][columns.messages(board)];
    planned.ranks[rank].external_messages += traffic.external[rank];
  }
  if (is_addressed) {
    planned.record.even_scan_flops += all_flops;
    return;
  }
  const double look_flops =
      rules_.reading == Reading::filters && all_looks > 0 ? all_flops / all_looks : step.scan_flops[board];
  totals.scan_flops = all_looks * header.effort_per_look.value_or(look_flops);
  planned.record.even_scan_flops += even_scan_flops(totals, look_flops, delivery_, loads_.rows());
}

std::vector<Message> Phases::with_borders(std::vector<Message> messages) const {
  if (rules_.empty_packets != EmptyPackets::adjacent || !owners_.is_in_blocks()) return messages;
  std::ranges::copy(block_borders(owners_.blocks(), window_.header().grid.domain),
                    std::back_inserter(messages));
  return pack_by_pair(std::move(messages));
}

Rounds Phases::pack(std::size_t board, BoardTraffic traffic, PlannedStep& planned) {
  const auto total = [&](std::size_t column) { return loads_.total(column); };
  // Cells' totals with no messages anywhere stand for a code that sends none.
  if (!window_.header().follows_agents &&
      total(loads_.columns().messages(board)) + total(loads_.columns().message_bytes(board)) == 0)
    return {};
  std::vector<Message>& packets = traffic.messages;
  if (rules_.empty_packets == EmptyPackets::none && !rules_.counts_before)
    std::erase_if(packets, [&](const Message& packet) {
      return packet.bytes == 0 && traffic.external[packet.from] == 0;
    });
  for (Message& packet : packets) {
    // The count of an empty packet is all that is sent.
    if (rules_.counts_before && packet.count == 0)
      planned.ranks[packet.from].sent_bytes -= rules_.packet_head_bytes;
    packet.count = rules_.packing == Packing::per_message ? std::max(1.0, packet.count) : 1;
  }

  const bool is_halo = goes_by_range(window_.header().boards[board]);
  if (is_halo) packets = with_borders(std::move(packets));
  Rounds rounds;
  if (is_halo && rules_.packing == Packing::by_axis) {
    rounds = owners_.is_in_blocks() ? rounds_among_blocks(packets, owners_.blocks())
                                    : rounds_among_tiles(packets, window_.now(), holdings_, loads_.rows());
  } else {
    rounds.push_back(std::move(packets));
  }
  if (is_halo && rules_.rebuild_steps > 0)
    rebuilt_rounds_.insert(rebuilt_rounds_.end(), rounds.begin(), rounds.end());
  return with_replies(std::move(rounds), planned);
}

Rounds Phases::with_replies(Rounds rounds, PlannedStep& planned) const {
  for (std::size_t round = rounds.size(); rules_.replies && round-- > 0;)
    rounds.push_back(replies_to(rounds[round]));
  std::erase_if(rounds, [](const std::vector<Message>& round) { return round.empty(); });
  for (const std::vector<Message>& round : rounds) {
    for (const Message& packet : round)
      planned.ranks[packet.from].sent_bytes += packet.bytes + packet.count * rules_.packet_head_bytes;
  }
  return rounds;
}

std::vector<Message> Phases::packets() const {
  std::vector<Message> all;
  for (const Rounds& rounds : rounds_of_board_) {
    for (const std::vector<Message>& round : rounds) all.insert(all.end(), round.begin(), round.end());
  }
  return all;
}

std::vector<double> Phases::data_bytes() const {
  std::vector<double> bytes(loads_.rows());
  for (Rank rank = 0; rank < bytes.size(); ++rank) bytes[rank] = loads_[rank][Columns::state_bytes];
  // A recorded rank's size has its buffers in it.
  for (std::size_t board = 0; board < rounds_of_board_.size() && !window_.header().orders_calls; ++board) {
    for (Rank rank = 0; rank < bytes.size(); ++rank)
      bytes[rank] += loads_[rank][loads_.columns().message_bytes(board)];
    for (const std::vector<Message>& round : rounds_of_board_[board]) {
      for (const Message& packet : round) bytes[packet.to] += packet.bytes;
    }
  }
  return bytes;
}

std::vector<Message> Phases::neighbours() {
  return with_borders(neighbourhood(window_.header().widest_reach()).pairs());
}

void Phases::append_board(std::size_t board, std::span<const std::size_t> starts,
                          std::span<const std::size_t> ends, std::vector<Stage>& stages) const {
  const std::size_t phase = window_.header().boards[board].posting_phase;
  const Rounds& rounds = rounds_of_board_[board];
  for (const std::vector<Message>& round : rounds) {
    // A later round passes on, or answers, what an earlier one brought.
    std::size_t sent = stages.size();
    if (&round == rounds.data() && rules_.overlap == Overlap::until_read) sent = ends[phase];
    if (&round == rounds.data() && rules_.overlap == Overlap::while_posting) sent = starts[phase];
    append_exchange(round, Activity::communication, rules_.overlap == Overlap::receiving ? starts[0] : sent,
                    stages);
    stages.back().sent_stages_before = stages.size() - 1 - sent;
    stages.back().extra_hops = rules_.counts_before ? 1 : 0;
  }
}

/// A rebuilt halo says what each ghost is as well as where, and so is twice as large.
void Phases::append_rebuilds(std::uint64_t rebuilds, std::vector<Stage>& stages) const {
  if (rebuilds == 0) return;
  append_rounds({Collective::Kind::barrier},
                rebuilds * rules_.rebuild_barriers * window_.header().grid.domain.dimensions, loads_.rows(),
                stages);
  const auto count = static_cast<double>(rebuilds);
  for (std::vector<Message> round : rebuilt_rounds_) {
    if (round.empty()) continue;
    for (Message& packet : round) packet = {packet.from, packet.to, count * packet.bytes, count};
    append_exchange(std::move(round), Activity::communication, stages.size(), stages);
    stages.back().extra_hops = rules_.rebuild_hops * rebuilds - 1;
  }
}

std::vector<Stage> Phases::stages(const Contacts& contacts) const {
  const Header& header = window_.header();
  std::vector<Stage> stages;
  if (rules_.allgather_before)
    append_rounds({Collective::Kind::allgather, announcement_bytes},
                  header.mail ? header.mail->declared_boards : header.boards.size(), loads_.rows(), stages);
  std::vector<std::size_t> starts;
  std::vector<std::size_t> ends;
  for (std::size_t phase = 0; phase < work_.size(); ++phase) {
    starts.push_back(stages.size());
    stages.push_back(work_[phase]);
    for (std::size_t board = 0; board < header.boards.size(); ++board) {
      if (header.boards[board].posting_phase != phase) continue;
      for (const std::vector<Message>& round : rounds_of_board_[board]) contacts.handle(round, stages);
    }
    ends.push_back(stages.size());
    for (std::size_t board = 0; board < header.boards.size(); ++board) {
      const BoardInfo& info = header.boards[board];
      const bool can_wait = rules_.overlap == Overlap::until_read && info.reading_phase > info.posting_phase;
      if (phase == (can_wait ? info.reading_phase - 1 : info.posting_phase))
        append_board(board, starts, ends, stages);
    }
  }
  return stages;
}

}  // namespace ballast
