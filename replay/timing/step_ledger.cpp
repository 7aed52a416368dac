#include "replay/timing/step_ledger.hpp"

namespace ballast {

void StepLedger::add(Lap lap) {
  if (lap_) close_step(*lap_, lap.released_s);
  for (const Lap::Interval& interval : lap.intervals)
    watch_.spent(interval.rank, interval.activity, interval.seconds);
  lap_ = std::move(lap);
}

void StepLedger::add_whole(const Lap& step) {
  for (const Lap::Interval& interval : step.intervals)
    watch_.spent(interval.rank, interval.activity, interval.seconds);
  for (Rank rank = 0; rank < step.end_s.size(); ++rank) {
    open_.front().ranks[rank].time = step.times[rank];
    open_.front().ranks[rank].end_s = step.end_s[rank];
  }
  hand_in();
}

void StepLedger::close_step(const Lap& lap, std::span<const double> released_s) {
  const double duration_s = lap.duration_s();
  start_s_ += duration_s;
  for (Rank rank = 0; rank < released_s.size(); ++rank) {
    RankRecord& record = open_.front().ranks[rank];
    const double wait_s = duration_s - lap.end_s[rank] + released_s[rank];
    const double idle_s = std::clamp(lap.last_work_s - lap.end_s[rank], 0.0, wait_s);
    record.time = lap.times[rank];
    book(rank, Activity::idle, idle_s);
    book(rank, Activity::communication, wait_s - idle_s);
    record.end_s = start_s_ + released_s[rank];
  }
  hand_in();
}

void StepLedger::book(Rank rank, Activity activity, double seconds) {
  open_.front().ranks[rank].time[activity] += seconds;
  if (watch_.spent) watch_.spent(rank, activity, seconds);
}

void StepLedger::hand_in() {
  PlannedStep& step = open_.front();
  const double last_end_s = std::ranges::max(step.ranks, {}, &RankRecord::end_s).end_s;
  for (Rank rank = 0; step.is_last && rank < step.ranks.size(); ++rank)
    book(rank, Activity::idle, last_end_s - std::exchange(step.ranks[rank].end_s, last_end_s));
  sum_up(step.ranks, step.record, computed_s_);
  sink_(step.record, step.ranks);
  open_.pop_front();
}

}  // namespace ballast
