#include "replay/steps/step_window.hpp"

#include <algorithm>
#include <utility>

#include "support/input_error.hpp"

namespace ballast {

StepWindow::StepWindow(const std::filesystem::path& trace, const Policy& policy)
    : reader_(trace),
      regridder_(reader_.header().grid, policy.grid_size.value_or(reader_.header().grid.cell_size)),
      header_(reader_.header()),
      trims_messages_(policy.data_aware) {
  if (trims_messages_ &&
      std::ranges::any_of(header_.boards, [](const BoardInfo& board) { return !board.needed_fraction; })) {
    throw InputError({trace}, "the trace does not say which fields of its messages are read",
                     "record a FLAME model, or leave out --data-aware");
  }
  header_.grid = regridder_.grid();
  // Cells that are shared out by overlap go by their agents, in a baseline as in a balanced run.
  if (policy.ownership == Ownership::agent || policy.can_rebalance() || !regridder_.exact())
    reader_.set_detail(Detail::agents);
  now_ = read().value();
  next_ = read();
}

std::optional<Step> StepWindow::read() {
  std::optional<Step> step = reader_.next();
  if (!step) return step;
  for (std::size_t board = 0; trims_messages_ && board < header_.boards.size(); ++board) {
    for (std::size_t cell = 0; cell < step->cells.size(); ++cell) {
      double& bytes = step->loads[cell][step->loads.columns().message_bytes(board)];
      bytes = snap_to_whole(bytes * header_.boards[board].needed_fraction.value_or(1));
    }
  }
  return regridder_.apply(std::move(*step));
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
