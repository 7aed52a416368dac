#include "emulation/flame/shortfalls.hpp"

#include <fmt/format.h>

#include <fstream>

#include "support/files.hpp"
#include "traces/positions.hpp"

namespace ballast::flame {

namespace {

namespace fs = std::filesystem;

/// Each line has a board, a reach and a leeway.
constexpr const char* needs_file = "needs";
constexpr const char* late_posts_file = "late-posts";
/// Asked for on top of a need, since the next run will differ.
constexpr double margin = 1.2;
/// A board that is still too short after so many is made global.
constexpr std::size_t most_widenings = 3;

double widest_side(const Package& package) {
  Extent extent;
  for (const Founder& founder : package.founders) extent.add(founder.position);
  return std::max(
      {extent.high[0] - extent.low[0], extent.high[1] - extent.low[1], extent.high[2] - extent.low[2]});
}

}  // namespace

Shortfalls::Shortfalls(const Package& package, fs::path folder)
    : package_(package), folder_(std::move(folder)) {
  for (const BoardPlan& board : package.boards) covered_.push_back({board.reach(), board.leeway});
}

void Shortfalls::note_box(std::size_t board, double reach) {
  // A range that the user gave inside a box is a choice.
  if (package_.boards[board].is_guessed) note(board, &Need::reach, reach);
}

void Shortfalls::note_distance(std::size_t board, double distance) { note(board, &Need::leeway, distance); }

void Shortfalls::note(std::size_t board, double Need::*part, double needed) {
  const BoardPlan& plan = package_.boards[board];
  const double rounding = (plan.is_guessed ? 1e-9 : 1e-3) * plan.range;
  if (!(needed > covered_[board].*part + rounding)) return;
  if (!plan.is_guessed) {
    ++strays_;
    return;
  }
  covered_[board].*part = std::min(margin * needed, 1e300);
  // At once, since the model may not survive the messages that it misses.
  std::ofstream(folder_ / needs_file, std::ios::app)
      << fmt::format("{} {} {}\n", board, covered_[board].reach, covered_[board].leeway);
}

void Shortfalls::note_late_post() {
  if (!std::exchange(has_late_posts_, true)) std::ofstream(folder_ / late_posts_file) << '\n';
}

bool widen_ranges(const fs::path& folder) {
  if (!fs::exists(folder / needs_file)) return false;
  // Variables point into the description, so the copy borrows the loaded one's.
  const std::shared_ptr<const Package> before = load_package(folder);
  Package package = *before;
  std::ifstream needs(folder / needs_file);
  std::size_t index = 0;
  for (double reach = 0, leeway = 0; needs >> index >> reach >> leeway && index < package.boards.size();) {
    BoardPlan& board = package.boards[index];
    reach = std::max(reach, board.reach());
    board.leeway = std::max(leeway, board.leeway);
    board.range = reach + 2 * board.leeway;
    board.box_reach = std::max(board.box_reach, reach / margin);
    board.widenings = before->boards[index].widenings + 1;
  }
  fs::remove(folder / needs_file);
  const double cells_in_range = most_cells_in_range(package.grid.domain);
  const double widest_useful = std::max(widest_side(package) / 2, cells_in_range * package.grid.cell_size);
  for (BoardPlan& board : package.boards) {
    if (board.widenings == 0 || board.global) continue;
    if (board.widenings > most_widenings || board.range > widest_useful)
      board = {.message = board.message, .widenings = board.widenings};
    package.grid.cell_size = std::max(package.grid.cell_size, board.range / cells_in_range);
  }
  std::ranges::stable_sort(package.boards, {}, &BoardPlan::global);
  save(package, folder);
  return true;
}

std::vector<std::string> notes_on_run(const fs::path& folder) {
  std::vector<std::string> notes;
  if (fs::exists(folder / late_posts_file))
    notes.emplace_back(
        "Newborn agents posted to a board that had been read already, so the results differ from FLAME's.");
  const std::shared_ptr<const Package> package = load_package(folder);
  for (const BoardPlan& board : package->boards) {
    if (board.widenings == 0) continue;
    notes.push_back(fmt::format("Boxes grew or agents jumped, so the model was run again with {} {}.",
                                package->model.messages[board.message].name,
                                board.global ? "global (--box and --periodic help if agents wrap round)"
                                             : fmt::format("reaching {:.3g}", board.range)));
  }
  return notes;
}

}  // namespace ballast::flame
