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
  return boards[board].post({head.id, address.value_or(head.position)}, agent);
}

void* Turn::post_again(std::size_t board) {
  deeds.posted |= mark_of(board);
  return boards[board].post({head.id, head.position}, agent);
}

std::span<const Sighting> Turn::read_again(std::size_t board) {
  // A trace has a reader look at every message in one phase only, so later ones go by the index.
  if (model.boards[board].reading_phase == phase) {
    deeds.read |= mark_of(board);
  } else if (!boards[board].is_indexed()) {
    boards[board].build_index();
  }
  return boards[board].in_range(head.position, UINT64_MAX);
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

std::size_t Model::travelling_bytes(const Records<AgentHead>& agents, std::size_t agent) const {
  if (!foreign) return agents.record_bytes();
  static std::string packed;
  packed.clear();
  foreign->pack(agents.body(agent), packed);
  return sizeof(AgentHead) + packed.size();
}

Header Model::header() const {
  Header described{.model = name,
                   .parameters = parameters,
                   .grid = grid,
                   .boards = boards,
                   .follows_agents = true,
                   .counts_posts = foreign != nullptr,
                   .engine = foreign ? "flame" : "",
                   .places_founders = true,
                   .times_loops = foreign != nullptr,
                   .mail = mail};
  described.assumptions = assumptions;
  for (BoardInfo& board : described.boards) board.filter = board.filter.value_or(Filter::none);
  for (const Phase& phase : phases) described.phases.push_back(phase.name);
  return described;
}

}  // namespace ballast
