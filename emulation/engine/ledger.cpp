#include "emulation/engine/ledger.hpp"

#include <mpi.h>

#include <algorithm>

#include "emulation/engine/host.hpp"

namespace ballast {

Ledger::Ledger(const Job& job)
    : recording_(!job.trace.empty()),
      counted_(job.costs == CostKind::counted),
      reference_speed_flops_per_s_(job.reference_speed_flops_per_s) {}

void Ledger::start() {
  host::line_up();
  origin_s_ = MPI_Wtime();
  if (!counted_ && !recording_) host::meter_cpu(reference_speed_flops_per_s_);
}

void Ledger::book(Activity activity) {
  const double now_s = MPI_Wtime() - origin_s_;
  const double idle_s =
      activity == Activity::communication ? std::clamp(cause_s_, booked_s_, now_s) - booked_s_ : 0;
  record().time[Activity::idle] += idle_s;
  record().time[activity] += now_s - booked_s_ - idle_s;
  record().end_s = cause_s_ = booked_s_ = now_s;
}

void Ledger::book_work(Activity activity, double counted_flops) {
  if (counted_ && !recording_) host::spend_flops(counted_flops);
  book(activity);
}

}  // namespace ballast
