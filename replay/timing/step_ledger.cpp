#include "replay/timing/step_ledger.hpp"

namespace ballast {

void StepLedger::add(Lap lap) {
  if (lap_) close_step(*lap_, lap.released_s);
  for (const Lap::Spell& spell : lap.spells) watch_.spent(spell.rank, spell.activity, spell.seconds);
  lap_ = std::move(lap);
}

void StepLedger::close_step(const Lap& lap, std::span<const double> released_s) {
  PlannedStep& step = open_.front();
  const double duration_s = lap.duration_s();
  const double last_release_s = std::ranges::max(released_s);
  start_s_ += duration_s;
  for (Rank rank = 0; rank < released_s.size(); ++rank) {
    RankRecord& record = step.ranks[rank];
    const auto book = [&](Activity activity, double seconds) {
      record.time[activity] += seconds;
      if (watch_.spent) watch_.spent(rank, activity, seconds);
    };
    const double wait_s = duration_s - lap.end_s[rank] + released_s[rank];
    const double idle_s = std::clamp(lap.last_work_s - lap.end_s[rank], 0.0, wait_s);
    record.time = lap.times[rank];
    book(Activity::idle, idle_s);
    book(Activity::communication, wait_s - idle_s);
    record.end_s = start_s_ + released_s[rank];
    if (open_.size() > 1) continue;
    // At the end of the run, the ranks that are early wait for the last.
    book(Activity::idle, last_release_s - released_s[rank]);
    record.end_s = start_s_ + last_release_s;
  }
  sum_up(step.ranks, step.record);
  sink_(step.record, step.ranks);
  open_.pop_front();
}

}  // namespace ballast
