#include "emulation/model/model.hpp"

#include "emulation/model/vectors.hpp"

namespace ballast {
namespace {

/// Founders are numbered from 0, so ids with this bit never meet theirs.
constexpr std::uint64_t offspring_bit = std::uint64_t{1} << 63U;

[[noreturn]] void refuse(const Turn& turn, std::size_t board, std::string_view fault) {
  throw std::logic_error(fmt::format("phase '{}' of {} {} board '{}'", turn.model.phases[turn.phase].name,
                                     turn.model.name, fault, turn.model.boards[board].name));
}

}  // namespace

void* Turn::post(std::size_t board, const std::optional<Point>& address) {
  if (address.has_value() != model.boards[board].linked)
    refuse(*this, board, address ? "must use post, not send, on" : "must use send, not post, on");
  if (model.boards[board].posting_phase != phase) refuse(*this, board, "does not declare that it posts to");
  if ((deeds.posted >> board & 1U) != 0) refuse(*this, board, "posts twice to");
  deeds.posted |= 1U << board;
  return boards[board].messages().add({head.id, address.value_or(head.position)});
}

std::span<const Sighting> Turn::read(std::size_t board) {
  if (model.boards[board].reading_phase != phase) refuse(*this, board, "does not declare that it reads");
  if ((deeds.read >> board & 1U) != 0) refuse(*this, board, "makes a second reading of");
  deeds.read |= 1U << board;
  const std::span<const Sighting> sightings = boards[board].in_range(head.position, head.id);
  neighbours_read += sightings.size();
  return sightings;
}

void* Turn::spawn(const Point& offset) {
  return newborn.add({.id = random.bits() | offspring_bit,
                      .parent_id = head.id,
                      .position = model.grid.domain.confine(head.position + offset)});
}

Header Model::header() const {
  Header described{
      .model = name, .parameters = parameters, .grid = grid, .boards = boards, .follows_agents = true};
  for (const Phase& phase : phases) described.phases.push_back(phase.name);
  return described;
}

}  // namespace ballast
