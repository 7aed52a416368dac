#pragma once

// When a link is free.

#include <algorithm>
#include <vector>

namespace ballast {

/// When one direction of a host's link is busy. Bookings may come in any order of time.
class LinkCalendar {
 public:
  /// Takes the first `duration_s` of free time from `start_s` on, and returns when that ends.
  double book(double start_s, double duration_s) {
    auto next = first_after(start_s);
    auto first = next;
    Busy joined{start_s, start_s + duration_s};
    if (next != busy_.begin() && std::prev(next)->end_s >= start_s) {
      --first;
      joined = {first->start_s, first->end_s + duration_s};
    }
    for (; next != busy_.end() && next->start_s < joined.end_s; ++next)
      joined.end_s += next->end_s - next->start_s;
    if (first == next) {
      busy_.insert(first, joined);
    } else {
      *first = joined;
      busy_.erase(first + 1, next);
    }
    return joined.end_s;
  }

 private:
  struct Busy {
    double start_s;
    double end_s;
  };

  /// Most bookings are for the near past, so the search gallops back from the end.
  std::vector<Busy>::iterator first_after(double time_s) {
    std::ptrdiff_t back = 1;
    while (back < std::ssize(busy_) && busy_.end()[-back].start_s > time_s) back *= 2;
    return std::ranges::upper_bound(busy_.end() - std::min(back, std::ssize(busy_)), busy_.end() - back / 2,
                                    time_s, {}, &Busy::start_s);
  }

  std::vector<Busy> busy_;  // In order, and apart.
};

}  // namespace ballast
