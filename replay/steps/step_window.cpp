#include "replay/steps/step_window.hpp"

#include <algorithm>
#include <utility>

#include "replay/steps/reading.hpp"
#include "support/input_error.hpp"

namespace ballast {

StepWindow::StepWindow(const std::filesystem::path& trace, const EngineDescription& engine,
                       const Policy& policy)
    : reader_(trace),
      engine_(engine.for_run(reader_.header(), policy)),
      regridder_(reader_.header().grid, policy.grid_size.value_or(reader_.header().grid.cell_size)),
      header_(reader_.header()),
      trims_messages_(policy.data_aware) {
  if (trims_messages_ &&
      std::ranges::any_of(header_.boards, [](const BoardInfo& board) { return !board.needed_fraction; })) {
    throw InputError({trace}, "the trace does not say which fields of its messages are read",
                     "record a FLAME model, or leave out --data-aware");
  }
  header_.grid = regridder_.grid();
  // Efforts count as our own engine reads, so any other's balancer goes by the flops.
  if (engine_.boards.reading != Reading::scan) header_.effort_per_look.reset();
  const bool needs_mail = header_.mail && (policy.messages == Delivery::to_readers ||
                                           engine_.boards.delivery == Delivery::to_readers ||
                                           engine_.boards.reading == Reading::filters);
  const bool needs_places = (header_.places_founders && engine_.first_cuts == Cuts::widened_xy) ||
                            (header_.places_agents && engine_.first_cuts == Cuts::bricks);
  // Cells that are shared out by overlap go by their agents, in a baseline as in a balanced run.
  if (policy.ownership == Ownership::agent || policy.can_rebalance() || !regridder_.exact() || needs_mail ||
      needs_places)
    reader_.set_detail(Detail::agents);
  now_ = read().value();
  next_ = read();
}

std::optional<Step> StepWindow::read() {
  std::optional<Step> step = reader_.next();
  if (!step) return step;
  for (std::size_t board = 0; board < header_.boards.size(); ++board) size_messages(board, *step);
  cost_reading(engine_, reader_.header(), *step);
  return regridder_.apply(std::move(*step));
}

void StepWindow::size_messages(std::size_t board, Step& step) const {
  const BoardInfo& info = header_.boards[board];
  const double recorded_bytes = trims_messages_ ? info.trimmed_head_bytes : info.head_bytes;
  const double more_bytes = engine_.boards.head_bytes.value_or(recorded_bytes) - recorded_bytes;
  const auto resize = [&](double& bytes, double messages) {
    if (trims_messages_) bytes = snap_to_whole(bytes * info.needed_fraction.value_or(1));
    bytes = std::max(0.0, bytes + more_bytes * messages);
  };
  const Columns& columns = step.loads.columns();
  for (std::size_t cell = 0; cell < step.cells.size(); ++cell)
    resize(step.loads[cell][columns.message_bytes(board)], step.loads[cell][columns.messages(board)]);
  for (std::size_t i = 0; info.linked && i < step.links.size(); ++i)
    resize(step.links[i].bytes, step.links[i].messages);
}

bool StepWindow::advance() {
  if (!next_) return false;
  before_ = std::exchange(now_, std::move(*next_));
  next_ = read();
  if (before_.cells != now_.cells) zones_by_reach_.clear();
  ++index_;
  return true;
}

const Zones& StepWindow::zones(std::int32_t reach) {
  const auto [entry, is_new] = zones_by_reach_.try_emplace(reach);
  if (is_new) entry->second = find_zones(header_.grid, reach, now_.cells);
  return entry->second;
}

}  // namespace ballast
