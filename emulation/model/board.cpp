#include "emulation/model/board.hpp"

#include <algorithm>
#include <limits>

#include "emulation/model/vectors.hpp"

namespace ballast {

namespace {

/// Stands for a range of 0, so that a message reaches its very place and no other.
constexpr double least_range = 1e-150;

}  // namespace

MessageBoard::MessageBoard(const Grid& grid, const BoardInfo& info, std::size_t body_bytes)
    : bins_{grid.domain, info.range > 0 ? info.range : grid.cell_size},
      range_(info.range > 0 ? info.range : least_range),
      is_square_(info.square),
      messages_(body_bytes) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Axis& bounds = grid.domain.axes[axis];
    periods_[axis] =
        bounds.boundary == Boundary::periodic ? bounds.length() : std::numeric_limits<double>::infinity();
  }
}

void MessageBoard::clear() {
  messages_.clear();
  posters_.clear();
  index_.reset();
}

void MessageBoard::build_index() {
  std::vector<std::pair<CellId, std::uint32_t>> entries;
  entries.reserve(messages_.size());
  for (std::uint32_t i = 0; i < messages_.size(); ++i)
    entries.emplace_back(bins_.cell_of(messages_.head(i).position), i);
  std::ranges::sort(entries);
  std::vector<CellId> bins;
  message_of_entry_.clear();
  for (const auto& [bin, message] : entries) {
    bins.push_back(bin);
    message_of_entry_.push_back(message);
  }
  index_.emplace(bins_, range_ > least_range ? 1 : 0, bins);
}

Point MessageBoard::offset(const Point& from, const Point& to) const {
  Point difference{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double direct = to[axis] - from[axis];
    difference[axis] =
        std::abs(direct) > periods_[axis] / 2 ? direct - std::copysign(periods_[axis], direct) : direct;
  }
  return difference;
}

template <bool is_square>
inline bool MessageBoard::reaches(const Point& position, std::uint32_t message) const {
  // Branch-free, so that the cost of a message does not depend on how well the board happens to be ordered.
  const Point& other = messages_.head(message).position;
  const auto gap = [&](std::size_t axis) {
    const double direct = std::abs(other[axis] - position[axis]);
    return std::min(direct, periods_[axis] - direct);
  };
  if constexpr (is_square) return std::max({gap(0), gap(1), gap(2)}) <= range_;
  return squared_length({gap(0), gap(1), gap(2)}) < range_ * range_;
}

void MessageBoard::scan(const Point& position, std::vector<std::uint32_t>& found) const {
  found.clear();
  const auto count = static_cast<std::uint32_t>(messages_.size());
  const bool is_square = is_square_;
  for (std::uint32_t message = 0; message < count && is_square; ++message) {
    if (reaches<true>(position, message)) found.push_back(message);
  }
  for (std::uint32_t message = 0; message < count && !is_square; ++message) {
    if (reaches<false>(position, message)) found.push_back(message);
  }
}

void MessageBoard::look_up(const Point& position, std::vector<std::uint32_t>& found) const {
  found.clear();
  if (index_ && messages_.size() > 0) index_->append_zone(bins_.cell_of(position), found);
  for (std::uint32_t& entry : found) entry = message_of_entry_[entry];
  std::erase_if(found, [&](std::uint32_t message) {
    return !(is_square_ ? reaches<true>(position, message) : reaches<false>(position, message));
  });
}

std::span<const Sighting> MessageBoard::in_range(const Point& position, std::uint64_t reader) {
  index_ ? look_up(position, found_) : scan(position, found_);
  sightings_.clear();
  for (const std::uint32_t message : found_) {
    const MessageHead& head = messages_.head(message);
    if (head.sender != reader)
      sightings_.push_back({head.sender, offset(position, head.position), messages_.body(message), message});
  }
  // Sums over neighbours must not depend on which rank sent what first.
  std::ranges::sort(sightings_, {}, [](const Sighting& seen) {
    return std::pair{seen.sender, seen.message};
  });
  return sightings_;
}

}  // namespace ballast
