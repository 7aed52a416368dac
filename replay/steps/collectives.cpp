#include "replay/steps/collectives.hpp"

#include <bit>

#include "balance/protocol.hpp"

namespace ballast {

void append_collective(std::span<const double> part_bytes, Activity activity, std::vector<Stage>& stages) {
  const std::size_t ranks = part_bytes.size();
  std::vector<double> bytes_before{0};
  for (const double bytes : part_bytes)
    bytes_before.push_back(bytes_before.back() + tree::part_prefix_bytes + bytes);
  Stage up{.kind = Stage::Kind::relay, .activity = activity, .joins_all = true};
  Stage down{.kind = Stage::Kind::relay, .activity = activity, .posted_stages_before = 1, .joins_all = true};
  for (Rank rank = 0; rank < ranks; ++rank) {
    if (rank > 0)
      up.messages.push_back(
          {rank, tree::parent(rank), bytes_before[tree::branch_end(rank, ranks)] - bytes_before[rank]});
    for (const Rank child : tree::children(rank, ranks))
      down.messages.push_back({rank, child, bytes_before.back()});
  }
  stages.push_back(std::move(up));
  stages.push_back(std::move(down));
}

Rounds allreduce_rounds(std::size_t ranks, double bytes) {
  const auto paired = static_cast<Rank>(std::bit_floor(ranks));
  const auto spare = static_cast<Rank>(ranks - paired);
  const auto rank_of = [=](Rank member) { return member < spare ? 2 * member + 1 : member + spare; };
  Rounds rounds;
  for (Rank distance = 1; distance < paired; distance *= 2) {
    std::vector<Message>& round = rounds.emplace_back();
    for (Rank member = 0; member < paired; ++member)
      round.push_back({rank_of(member), rank_of(member ^ distance), bytes});
  }
  if (spare == 0) return rounds;
  rounds.emplace(rounds.begin());
  rounds.emplace_back();
  for (Rank pair = 0; pair < spare; ++pair) {
    rounds.front().push_back({2 * pair, 2 * pair + 1, bytes});
    rounds.back().push_back({2 * pair + 1, 2 * pair, bytes});
  }
  return rounds;
}

void append_rounds(const Collective& collective, std::uint64_t times, std::size_t ranks,
                   std::vector<Stage>& stages) {
  if (times == 0) return;
  const bool reduces = collective.kind == Collective::Kind::allreduce;
  Rounds rounds = reduces ? allreduce_rounds(ranks, collective.bytes) : Rounds{};
  for (std::size_t distance = 1; !reduces && distance < ranks; distance *= 2) {
    const double parts = collective.kind == Collective::Kind::barrier
                             ? 0
                             : static_cast<double>(std::min(distance, ranks - distance));
    std::vector<Message>& round = rounds.emplace_back();
    for (Rank rank = 0; rank < ranks; ++rank)
      round.push_back({rank, static_cast<Rank>((rank + distance) % ranks), parts * collective.bytes});
  }
  for (std::vector<Message>& round : rounds)
    stages.push_back({.kind = Stage::Kind::exchange,
                      .activity = Activity::communication,
                      .messages = std::move(round),
                      .extra_hops = times - 1,
                      .joins_all = true});
}

}  // namespace ballast
