#include "emulation/engine/cell_links.hpp"

#include <algorithm>

namespace ballast {

CellLinks::CellLinks(const Model& model) {
  for (const auto& [one, other] : model.links) {
    const std::pair ends{model.grid.cell_of(one), model.grid.cell_of(other)};
    if (ends.first == ends.second) continue;
    pairs_.push_back(ends);
    pairs_.emplace_back(ends.second, ends.first);
  }
  std::ranges::sort(pairs_);
  pairs_.erase(std::unique(pairs_.begin(), pairs_.end()), pairs_.end());
  for (std::size_t board = 0; board < model.boards.size(); ++board) {
    if (model.boards[board].linked) message_bytes_ = model.message_record_bytes(board);
  }
}

std::span<const std::pair<CellId, CellId>> CellLinks::from(const CellId& cell) const {
  const auto start_of = &std::pair<CellId, CellId>::first;
  return {std::ranges::lower_bound(pairs_, cell, {}, start_of),
          std::ranges::upper_bound(pairs_, cell, {}, start_of)};
}

std::size_t CellLinks::index_of(const CellId& from, const CellId& to) const {
  const auto found = std::ranges::lower_bound(pairs_, std::pair{from, to});
  if (found == pairs_.end() || *found != std::pair{from, to})
    throw std::logic_error("an agent sends to a place that the model has not linked to its own");
  return found - pairs_.begin();
}

std::vector<Link> CellLinks::among(std::span<const CellId> cells, std::span<const double> messages) const {
  std::vector<Link> links;
  for (std::size_t i = 0; i < pairs_.size(); ++i) {
    const std::optional<std::uint32_t> from = find_cell(cells, pairs_[i].first);
    const std::optional<std::uint32_t> to = find_cell(cells, pairs_[i].second);
    if (from && to) links.push_back({*from, *to, messages[i], messages[i] * message_bytes_});
  }
  return links;
}

}  // namespace ballast
