#include "replay/step_window.hpp"

#include <utility>

namespace ballast {

StepWindow::StepWindow(const std::filesystem::path& trace, const Policy& policy)
    : reader_(trace),
      regridder_(reader_.header().grid, policy.grid_size.value_or(reader_.header().grid.cell_size)),
      header_(reader_.header()) {
  header_.grid = regridder_.grid();
  // Cells that are shared out by overlap go by their agents, in a baseline as in a balanced run.
  if (policy.ownership == Ownership::agent || policy.can_rebalance() || !regridder_.exact())
    reader_.set_detail(Detail::agents);
  now_ = read().value();
  next_ = read();
}

std::optional<Step> StepWindow::read() {
  std::optional<Step> step = reader_.next();
  if (step) step = regridder_.apply(std::move(*step));
  return step;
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
