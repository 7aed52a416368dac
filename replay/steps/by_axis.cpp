#include "replay/steps/by_axis.hpp"

#include "replay/steps/traffic.hpp"

namespace ballast {

Rounds rounds_among_blocks(std::span<const Message> messages, const GeometricBlocks& blocks) {
  Rounds rounds(6);
  for (const Message& message : messages) {
    const Block from = blocks.block_of(message.from);
    Block via = blocks.block_of(message.to);
    std::size_t axis = 2;
    while (axis > 0 && from[axis] == via[axis]) --axis;
    const bool upwards = via[axis] > from[axis];
    via[axis] = from[axis];
    rounds[2 * axis + (upwards ? 1 : 0)].push_back({blocks.rank_in(via), message.to, message.bytes});
  }
  for (std::vector<Message>& round : rounds) round = pack_by_pair(std::move(round));
  return rounds;
}

Rounds rounds_among_tiles(std::span<const Message> messages, const Step& step, const Holdings& holdings,
                          std::size_t ranks) {
  std::vector<Extent> tiles(ranks);
  for (std::size_t cell = 0; cell < holdings.cells(); ++cell) {
    Point place{};
    std::ranges::copy(step.cells[cell], place.begin());
    for (const Rank rank : holdings.ranks_of(cell)) tiles[rank].add(place);
  }
  Rounds rounds(6);
  for (const Message& message : messages) {
    const Extent& from = tiles[message.from];
    const Extent& to = tiles[message.to];
    std::pair<double, std::size_t> widest{-HUGE_VAL, 0};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const bool is_flat = std::min(from.low[axis], to.low[axis]) == std::max(from.high[axis], to.high[axis]);
      if (!is_flat)
        widest = std::max(
            widest,
            {std::max(from.low[axis], to.low[axis]) - std::min(from.high[axis], to.high[axis]), axis});
    }
    const std::size_t axis = widest.second;
    rounds[2 * axis + (to.low[axis] > from.low[axis] ? 1 : 0)].push_back(message);
  }
  return rounds;
}

}  // namespace ballast
