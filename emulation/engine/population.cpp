#include "emulation/engine/population.hpp"

#include <xxhash.h>

#include <algorithm>
#include <utility>

#include "emulation/model/vectors.hpp"

namespace ballast {

Population::Population(const Model& model)
    : model_(model), agents_(model.state_bytes), spare_(model.state_bytes) {}

void Population::group() {
  std::vector<std::pair<CellId, std::uint32_t>> order;
  order.reserve(size());
  for (std::uint32_t i = 0; i < size(); ++i)
    order.emplace_back(model_.grid.cell_of(agents_.head(i).position), i);
  if (!std::ranges::is_sorted(order)) {
    sort_by_cell(order, &std::pair<CellId, std::uint32_t>::first);
    spare_.clear();
    for (const auto& [cell, agent] : order) spare_.append(agents_.bytes(agent));
    std::swap(agents_, spare_);
  }
  cells_.clear();
  starts_.clear();
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (!cells_.empty() && cells_.back() == order[i].first) continue;
    cells_.push_back(order[i].first);
    starts_.push_back(i);
  }
  starts_.push_back(size());
}

void Population::apply(const std::vector<Deeds>& deeds, const Records<AgentHead>& newborn,
                       std::span<const std::size_t> parents) {
  const auto keep = [&](std::string_view record, const Deeds& done) -> AgentHead& {
    spare_.append(record);
    AgentHead& head = spare_.head(spare_.size() - 1);
    head.flops = done.flops;
    head.posted = done.posted;
    head.read = done.read;
    return head;
  };
  spare_.clear();
  for (std::size_t i = 0; i < size(); ++i) {
    if (deeds[i].died) continue;
    Point& position = keep(agents_.bytes(i), deeds[i]).position;
    position = model_.grid.domain.confine(position + deeds[i].displacement);
  }
  // The balancer expects of a child what its parent did.
  for (std::size_t i = 0; i < newborn.size(); ++i) {
    if (newborn.head(i).id != stillborn_id) keep(newborn.bytes(i), deeds[parents[i]]);
  }
  std::swap(agents_, spare_);
  group();
}

std::vector<Portion> Population::whole_cells(const Placement& destinations) const {
  std::vector<Portion> portions(cells_.size());
  for (std::size_t cell = 0; cell < cells_.size(); ++cell)
    portions[cell] = {cell, agents_in(cell), destinations[cell]};
  return portions;
}

Parcels Population::send_away(std::span<const Portion> portions, Rank self) {
  Parcels parcels;
  spare_.clear();
  std::vector<CellId> kept_cells;
  std::vector<std::size_t> kept_starts;
  std::size_t first = 0;
  for (const Portion& portion : portions) {
    const std::size_t start = std::exchange(first, first + portion.agents);
    if (portion.to != self) {
      pack(start, portion.agents, parcels[portion.to]);
      for (std::size_t i = start; i < first && model_.foreign; ++i) model_.foreign->release(agents_.body(i));
      continue;
    }
    if (kept_cells.empty() || kept_cells.back() != cells_[portion.cell]) {
      kept_cells.push_back(cells_[portion.cell]);
      kept_starts.push_back(spare_.size());
    }
    spare_.append(agents_.bytes(start, portion.agents));
  }
  kept_starts.push_back(spare_.size());
  std::swap(agents_, spare_);
  cells_ = std::move(kept_cells);
  starts_ = std::move(kept_starts);
  return parcels;
}

void Population::pack(std::size_t first, std::size_t count, std::string& parcel) const {
  if (!model_.foreign) parcel += agents_.bytes(first, count);
  for (std::size_t i = first; i < first + count && model_.foreign; ++i) {
    append_bytes(parcel, agents_.head(i));
    model_.foreign->pack(agents_.body(i), parcel);
  }
}

void Population::unpack(std::string_view parcel) {
  if (!model_.foreign) return agents_.append(parcel);
  for (ByteReader bytes(parcel); bytes.bytes_left() > 0;)
    model_.foreign->unpack(bytes, agents_.add(bytes.value<AgentHead>()));
}

double Population::all_bytes() const {
  std::size_t bytes = model_.foreign ? 0 : size() * agents_.record_bytes();
  for (std::size_t i = 0; i < size() && model_.foreign; ++i) bytes += bytes_of(i);
  return static_cast<double>(bytes);
}

std::size_t Population::likely_agent_bytes() const {
  return model_.foreign ? sizeof(AgentHead) + model_.foreign->likely_packed_bytes() : agents_.record_bytes();
}

std::uint64_t Population::checksum() const {
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < size(); ++i) {
    const AgentHead& head = agents_.head(i);
    std::string packed;
    if (model_.foreign) model_.foreign->pack(agents_.body(i), packed);
    const std::string_view state =
        model_.foreign ? packed
                       : std::string_view(static_cast<const char*>(agents_.body(i)), model_.state_bytes);
    sum += XXH3_64bits_withSeed(state.data(), state.size(),
                                XXH3_64bits_withSeed(head.position.data(), sizeof head.position, head.id));
  }
  return sum;
}

}  // namespace ballast
