#pragma once

#include <map>

namespace ballast {

/// When one direction of a host's link is busy. Bookings may come in any order of time.
class LinkCalendar {
 public:
  /// Takes the first `duration_s` of free time from `start_s` on, and returns when that ends.
  double book(double start_s, double duration_s) {
    auto next = busy_.upper_bound(start_s);
    double end_s = start_s + duration_s;
    if (next != busy_.begin() && std::prev(next)->second >= start_s) {
      --next;
      start_s = next->first;
      end_s = next->second + duration_s;
      next = busy_.erase(next);
    }
    for (; next != busy_.end() && next->first < end_s; next = busy_.erase(next))
      end_s += next->second - next->first;
    busy_.emplace_hint(next, start_s, end_s);
    return end_s;
  }

 private:
  std::map<double, double> busy_;  // From start to end.
};

}  // namespace ballast
