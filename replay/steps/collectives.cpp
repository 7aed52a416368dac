#include "replay/steps/collectives.hpp"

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

void append_rounds(const Collective& collective, std::uint64_t times, std::size_t ranks,
                   std::vector<Stage>& stages) {
  for (std::size_t distance = 1; distance < ranks && times > 0; distance *= 2) {
    double bytes = collective.kind == Collective::Kind::barrier ? 0 : collective.bytes;
    if (collective.kind == Collective::Kind::allgather)
      bytes *= static_cast<double>(std::min(distance, ranks - distance));
    Stage round{.kind = Stage::Kind::exchange,
                .activity = Activity::communication,
                .extra_hops = times - 1,
                .joins_all = true};
    for (Rank rank = 0; rank < ranks; ++rank)
      round.messages.push_back({rank, static_cast<Rank>((rank + distance) % ranks), bytes});
    stages.push_back(std::move(round));
  }
}

}  // namespace ballast
